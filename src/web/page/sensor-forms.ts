import type { FieldView } from '../views.ts';
import { dialog, type Form, type Outcome, type Values } from './dialog.ts';
import type { SensorLink } from './sensor-link.ts';

export function useForm(link: SensorLink): Form {
  const options = link.daemon.fields.uses;
  return {
    title: `What is ${link.view.name} for?`,
    verb: 'Save',
    fields: () => [{ key: 'use', label: 'Use', doc: '', control: { kind: 'radio', options } }],
    inForce: () => ({ use: link.view.settings.use }),
    advice: () => 'The use picks the defaults, and the entities in Home Assistant. Those of the former use go away.',
    async submit(_, { use }) {
      const refusal = await link.set('use', use);
      if (!refusal && use === 'tank' && !link.view.settings.level && dialog.valuesOf(this)) dialog.open(tankForm(link));
      return refusal;
    },
  };
}

export function tankForm(link: SensorLink): Form {
  const { level: fields } = link.daemon.fields;
  const existed = Boolean(link.view.settings.level);
  const surfaceMm = (): number | undefined => link.view.reading?.level?.surface_mm ?? link.distancesMm.at(0);
  const mark = (key: string) => (): Values | string =>
    link.daemon.live && surfaceMm() !== undefined ? { [key]: surfaceMm() } : 'No surface is in view.';
  return {
    title: `Tank of ${link.view.name}`,
    verb: 'Save',
    intro: () => `Give two distances from the sensor down to the surface. ${link.whatIsSeen}`,
    fields: () => fields,
    inForce: () => link.view.settings.level ?? (existed ? 'This tank was removed elsewhere.' : { shape: 'upright' }),
    helpers: { 'It is empty now': mark('empty_mm'), 'It is full now': mark('full_mm') },
    submit: (edits) => link.set('level', edits),
    remove: existed ? () => link.set('level', null) : undefined,
  };
}

/** The daemon takes one setting at a time. The parts of a mapping go together, since they depend on each other. */
async function saveSettings(link: SensorLink, edits: Values): Outcome {
  const settings: Values = {};
  for (const [path, value] of Object.entries(edits)) {
    const [key, part] = path.split('/');
    settings[key] = part ? { ...(settings[key] as Values), [part]: value } : value;
  }
  for (const [index, [key, value]] of Object.entries(settings).entries()) {
    const refusal = await link.set(key, value);
    if (refusal) return index > 0 ? `${refusal} The changes above it are in force.` : refusal;
  }
  return undefined;
}

export function settingsForm(link: SensorLink): Form {
  const { sensor, uses } = link.daemon.fields;
  const main = uses.find(({ value }) => value === link.view.settings.use)?.main;
  const fields = sensor.map((field): FieldView => (main ? { ...field, advanced: !main.includes(field.key) } : field));
  const valueOf = (path: string): unknown =>
    path.split('/').reduce((held: unknown, key) => (held as Values)[key], link.view.settings);
  return {
    title: `Settings of ${link.view.name}`,
    verb: 'Save',
    fields: () => fields,
    inForce: () => Object.fromEntries(fields.map(({ key }) => [key, valueOf(key)])),
    submit: (edits) => saveSettings(link, edits),
  };
}
