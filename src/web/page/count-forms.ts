import type { FieldView, OptionView, RoomView } from '../views.ts';
import type { Daemon } from './daemon.ts';
import type { Form, Values } from './dialog.ts';

const MOUNTING: FieldView = {
  key: 'mounting',
  label: 'Sensors',
  doc: '',
  control: {
    kind: 'radio',
    options: [
      {
        value: 'two',
        label: 'Two sensors',
        doc: 'At hip height and 20 to 35 cm apart, facing across the way through.',
      },
      {
        value: 'one',
        label: 'One sensor',
        doc: 'At the top of the frame, tilted away from the side to which the door opens.',
      },
    ],
  },
};

/** What a doorway is to a room, by the room's key. */
const SIDES: OptionView[] = [
  { value: 'none', label: 'Not its door' },
  { value: 'inside_of', label: 'Leads in' },
  { value: 'outside_of', label: 'Leads out' },
];

/** `first` is the name of the sensor to offer first. */
export function doorwayForm(daemon: Daemon, first?: string): Form {
  const { sensors, doorways } = daemon.snapshot;
  const options = sensors.map(({ name }) => ({ value: name, label: name }));
  const isFree = (name: string): boolean => !doorways.some(({ watchers }) => watchers.includes(name));
  const atDoors = sensors.flatMap(({ name, settings }) => (settings.use === 'door' && isFree(name) ? name : []));
  const likely = [...new Set([...(first ? [first] : []), ...atDoors])];
  const [one, other] = new Set([...likely, ...sensors.map(({ name }) => name)]);
  const usual = sensors.length === 1 ? 'one' : 'two';
  const fieldOf = (key: string): FieldView => daemon.fields.doorway.find((field) => field.key === key) as FieldView;
  const sensorField = (key: string): FieldView => ({ ...fieldOf(key), control: { kind: 'select', options } });
  return {
    title: 'New doorway',
    verb: 'Add',
    fields: ({ mounting = usual }) => [
      fieldOf('name'),
      MOUNTING,
      ...(mounting === 'two'
        ? ['outer', 'inner'].map(sensorField)
        : [{ ...sensorField('sensor'), doc: '' }, fieldOf('facing')]),
    ],
    inForce: () => ({ name: '', mounting: usual, outer: one, inner: other, sensor: one, facing: 'inside' }),
    advice: () => 'If it then counts the wrong way round, press Reverse.',
    async submit(_, { mounting, ...value }) {
      const refusal = await daemon.send('add_doorway', { value });
      // Its card opens, for the walk test.
      if (!refusal) location.hash = `doorway/${daemon.snapshot.doorways.at(-1)?.slug}`;
      return refusal;
    },
  };
}

/** With no slug, it makes a new one. */
export function roomForm(daemon: Daemon, slug?: string): Form {
  const current = (): RoomView | undefined => daemon.snapshot.rooms.find((room) => room.slug === slug);
  const [nameField, expiry] = ['name', 'expire_after_s'].map(
    (key) => daemon.fields.room.find((field) => field.key === key) as FieldView,
  );
  const doorways = (): [key: string, name: string][] =>
    daemon.snapshot.doorways.map(({ name }) => [`doorway ${name}`, name]);
  const sensors = (): [key: string, name: string][] =>
    daemon.snapshot.sensors.map(({ name }) => [`sensor ${name}`, name]);
  const namesWith = (rows: [string, string][], values: Values, wanted: unknown): string[] =>
    rows.flatMap(([key, name]) => (values[key] === wanted ? name : []));
  return {
    title: slug ? `Room ${current()?.name}` : 'New room',
    verb: slug ? 'Save' : 'Add',
    intro: () =>
      'A doorway leads in if someone who enters by it comes into this room. While a sensor in the room has presence, the count is at least 1.',
    fields: () => [
      ...(slug ? [] : [nameField]),
      ...doorways().map(([key, name]): FieldView => ({
        key,
        label: `Doorway ${name}`,
        doc: '',
        control: { kind: 'select', options: SIDES },
      })),
      ...sensors().map(([key, name]): FieldView => ({
        key,
        label: `Sensor ${name} is in it`,
        doc: '',
        control: { kind: 'switch' },
      })),
      expiry,
    ],
    inForce() {
      const room = current();
      if (slug && !room) return 'This room was removed elsewhere.';
      const sideOf = (name: string): string =>
        (['inside_of', 'outside_of'] as const).find((side) => room?.[side].includes(name)) ?? 'none';
      return {
        name: '',
        expire_after_s: room?.expire_after_s ?? 0,
        ...Object.fromEntries(doorways().map(([key, name]) => [key, sideOf(name)])),
        ...Object.fromEntries(sensors().map(([key, name]) => [key, room?.sensors.includes(name) ?? false])),
      };
    },
    submit(_, values) {
      const value = {
        name: values.name,
        inside_of: namesWith(doorways(), values, 'inside_of'),
        outside_of: namesWith(doorways(), values, 'outside_of'),
        sensors: namesWith(sensors(), values, true),
        expire_after_s: values.expire_after_s,
      };
      return daemon.send(slug ? `rooms/${slug}/change` : 'add_room', { value });
    },
  };
}

export const removalForm = (
  daemon: Daemon,
  kind: 'doorway' | 'room',
  { name, slug }: { name: string; slug: string },
): Form => ({
  title: `Remove the ${kind} ${name}?`,
  verb: 'Remove',
  intro: () => 'Its counts and its entities in Home Assistant go with it.',
  fields: () => [],
  inForce: () => (daemon.snapshot[`${kind}s`].some((each) => each.slug === slug) ? {} : 'It was removed elsewhere.'),
  submit: () => daemon.send(`${kind}s/${slug}/remove`),
});
