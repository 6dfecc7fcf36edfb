import { SCHEMA } from '../config/schema.ts';
import { isLive, type Field, type Section } from '../config/section.ts';
import { LEVEL, SENSOR, USE_NAMES, ZONE } from '../config/sensor-schema.ts';
import { describeField } from '../config/settings.ts';
import { USES } from '../config/uses.ts';
import { isMapping } from '../text/mapping.ts';
import type { Fields, FieldView } from './views.ts';

function controlOf(field: Field<unknown>): FieldView['control'] {
  if (!field.format.control && !isMapping(field.default)) return { kind: 'text' };
  const { control, range, choices } = describeField(field);
  switch (control.kind) {
    case 'number':
      return {
        ...control,
        range: field.format.control ? range : `a whole number from ${control.min} to ${control.max}`,
      };
    case 'select':
      return { kind: 'select', options: control.options.map((value) => ({ value, label: choices?.[value] ?? value })) };
    case 'switch':
      return control;
  }
}

/** A mapping, as the region is, has a row for each of its parts. */
function rowsOf(key: string, field: Field<unknown>): FieldView[] {
  const { label, doc } = describeField(field);
  const row = {
    key,
    label,
    doc,
    advanced: field.advanced,
    optional: field.default === null,
    control: controlOf(field),
  };
  if (!isMapping(field.default)) return [row];
  return Object.keys(field.default).map((part, index) => ({
    ...row,
    key: `${key}/${part}`,
    label: `${label}, ${part}`,
    doc: index === 0 ? doc : '',
  }));
}

const rowsIn = (section: Section): FieldView[] =>
  Object.entries(section).flatMap(([key, entry]) => ('format' in entry ? rowsOf(key, entry) : []));

/** The rows of the page's forms, from the same descriptions that check the values. */
export const FIELDS: Fields = {
  sensor: Object.entries(SENSOR).flatMap(([key, entry]) => (isLive(entry) && key !== 'use' ? rowsOf(key, entry) : [])),
  zone: rowsIn(ZONE),
  level: rowsIn(LEVEL),
  doorway: rowsIn(SCHEMA.doorways.each),
  room: rowsIn(SCHEMA.rooms.each),
  uses: USE_NAMES.map((value) => ({
    value,
    label: SENSOR.use.choices?.[value] ?? value,
    doc: `${USES[value].summary}.`,
    main: USES[value].main,
  })),
};
