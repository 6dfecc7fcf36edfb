// Writes the tables of docs/configuration.md from the schema, between its marker comments.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format } from 'prettier';
import { OPTIONS, SCHEMA } from '../src/config/schema.ts';
import { isLive } from '../src/config/section.ts';
import { IGNORED_BAND, LEVEL, SENSOR, ZONE } from '../src/config/sensor-schema.ts';
import { USES } from '../src/config/uses.ts';

export const PAGE = fileURLToPath(new URL('../docs/configuration.md', import.meta.url));

function defaultText(value) {
  if (value === undefined) return 'required';
  if (value === null || value.length === 0) return '';
  return `\`${typeof value === 'object' ? JSON.stringify(value).replaceAll('"', '').replace(/[:,]/g, '$& ') : value}\``;
}

const markdown = (head, rows) =>
  [head, head.map(() => '-'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

function usesTable() {
  const list = (values, suffix = '') => Object.entries(values).map(([key, value]) => `\`${key}: ${value}\`${suffix}`);
  const rows = Object.entries(USES).map(([use, { summary, defaults, zoneDefaults = {} }]) => [
    `\`${use}\``,
    summary,
    [...list(defaults), ...list(zoneDefaults, ' for each zone')].join(', '),
  ]);
  return markdown(['Use', 'What it gives', 'Its defaults'], rows);
}

function table(entries) {
  const live = entries.some(([, entry]) => isLive(entry));
  const head = ['Key', 'Meaning', 'Allowed', 'Default', ...(live ? ['Live'] : [])];
  const rows = entries.map(([key, entry]) => [
    `\`${key}\``,
    entry.doc,
    entry.format?.allowed ?? (entry.each ? `a list of at most ${entry.most}` : 'the keys below'),
    entry.format ? defaultText(entry.default) : '',
    ...(live ? [isLive(entry) ? 'yes' : ''] : []),
  ]);
  return markdown(head, rows);
}

const TABLES = {
  bridge: [...OPTIONS.map(({ key, field }) => [key, field]), ...Object.entries(SCHEMA).filter(([, { each }]) => each)],
  sensor: Object.entries(SENSOR),
  zone: Object.entries(ZONE),
  ignore: Object.entries(IGNORED_BAND),
  level: Object.entries(LEVEL),
  room: Object.entries(SCHEMA.rooms.each),
  doorway: Object.entries(SCHEMA.doorways.each),
};

export function withCurrentTables(page) {
  const marked = /(<!-- table: (\w+) -->)[^]*?(<!-- end -->)/g;
  const text = page.replace(
    marked,
    (_, start, name, end) => `${start}\n\n${name === 'uses' ? usesTable() : table(TABLES[name])}\n\n${end}`,
  );
  return format(text, { parser: 'markdown', printWidth: 120, singleQuote: true });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  writeFileSync(PAGE, await withCurrentTables(readFileSync(PAGE, 'utf8')));
}
