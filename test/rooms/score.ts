// Scores presence on filmed stories: npm run rooms -- --help
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError, Option } from 'commander';
import { Measurer } from '../../src/calibration/measurer.ts';
import { loadConfig } from '../../src/config/load.ts';
import { presenceOptionsOf } from '../../src/daemon/stage-options.ts';
import { PresenceDetector } from '../../src/presence/detector.ts';
import { isFrameFault } from '../../src/ranging/types.ts';
import { decodeFrame } from '../../src/vl53l3cx/frame.ts';
import { DEFAULT_CHIP_SETTINGS, DISTANCE_MODES, TIMING_BUDGET_MS } from '../../src/vl53l3cx/settings.ts';
import { filmed } from './film.ts';
import { judge, summary } from './judge.ts';
import * as OWN from './kinds.ts';

const answerOf = (presence) => ({
  presence: presence?.present,
  presence_distance_mm: presence?.nearestMm,
  breaths_per_min: presence?.breathsPerMin && Math.round(presence.breathsPerMin),
});

/** What presence says in each frame of a film, from a fresh state. */
export function answersTo({ header, config, frames }) {
  const measurer = new Measurer(header);
  const detector = new PresenceDetector(presenceOptionsOf(loadConfig({ preset: { sensors: [config] } }).sensors[0]));
  detector.start(measurer.ranger);
  let presence;
  return frames.map(({ ms, bytes }, index) => {
    const frame = decodeFrame(bytes);
    const { objects } = measurer.measure(frame);
    if (index && !objects.some(isFrameFault))
      presence = detector.update(measurer.ranger.histograms[frame.streamCount & 1], objects, ms);
    return answerOf(presence);
  });
}

/** A table with a summary for each kind in `stories`, and one for `all`. */
export function score({ stories, seeds, settings, onStory }) {
  const byKind = Object.entries(stories).map(([kind, tell]) => [
    kind,
    seeds.map((seed) => {
      const film = filmed(kind, seed, settings, tell);
      const result = judge(film.truth, answersTo(film));
      onStory?.(kind, seed, result);
      return result;
    }),
  ]);
  const all = byKind.flatMap(([, results]) => results);
  return Object.fromEntries([...byKind, ['all', all]].map(([kind, results]) => [kind, summary(results)]));
}

/** The seeds of a text such as 3 or 1-6. */
export function seedsOf(text) {
  const [, first, last = first] = /^(\d{1,6})(?:-(\d{1,6}))?$/.exec(text) ?? [];
  if (!(Number(first) <= Number(last))) throw new InvalidArgumentError('Give a number, or a range such as 1-6.');
  return Array.from({ length: last - first + 1 }, (_, index) => Number(first) + index);
}

const wholeNumber =
  ({ min, max }) =>
  (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };

function printFaults(kind, seed, { faults }) {
  if (faults.length) console.error(`${kind} ${seed}: ${faults.map(({ kind, at }) => `${kind} at ${at} s`).join(', ')}`);
}

async function main({ kinds, seeds, mode, budget, rays, from, each, json }, command) {
  const { SETS, KINDS } = from ? await import(resolve(from)) : OWN;
  const stories = {};
  for (const name of kinds.split(',')) {
    if (Object.hasOwn(SETS, name)) Object.assign(stories, SETS[name]);
    else if (Object.hasOwn(KINDS, name)) stories[name] = KINDS[name];
    else command.error(`error: "${name}" is none of ${Object.keys({ ...SETS, ...KINDS }).join(', ')}.`);
  }
  const settings = { distanceMode: mode, timingBudgetMs: budget, rays };
  const table = score({ stories, seeds, settings, onStory: each && printFaults });
  if (json) console.log(JSON.stringify(table));
  else console.table(table);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { distanceMode, timingBudgetMs } = DEFAULT_CHIP_SETTINGS;
  await new Command('rooms')
    .description('Scores presence on ray-traced stories.')
    .option('--kinds <names>', `kinds of story or sets (${Object.keys(OWN.SETS).join(', ')}), with commas`, 'plain')
    .addOption(
      new Option('--seeds <range>', 'the stories of each kind').argParser(seedsOf).default(seedsOf('1-6'), '1-6'),
    )
    .addOption(new Option('--mode <mode>', 'the distance mode').choices(DISTANCE_MODES).default(distanceMode))
    .option('--budget <ms>', 'the timing budget', wholeNumber(TIMING_BUDGET_MS), timingBudgetMs)
    .option('--rays <count>', 'rays in the beam, in place of 500', wholeNumber({ min: 50, max: 20_000 }))
    .option('--from <module>', 'another module that exports SETS and KINDS')
    .option('--each', "print each story's faults")
    .option('--json', 'print the table as JSON')
    .action(main)
    .parseAsync();
}
