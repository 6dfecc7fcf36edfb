// Scores presence on filmed stories: npm run rooms -- --help
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError, Option } from 'commander';
import { rawFrameOf } from '../../src/pipeline/pipeline.ts';
import { DEFAULT_CHIP_SETTINGS, DISTANCE_MODES, TIMING_BUDGET_MS } from '../../src/vl53l3cx/settings.ts';
import { pipelineOf } from '../support/pipeline.ts';
import { filmed } from './film.ts';
import { judge, summary } from './judge.ts';
import * as OWN from './kinds.ts';

/**
 * What presence says in each frame of a film, from a fresh state. With `restartEveryS` the daemon starts again that
 * often from what it had stored. While it is undecided its last answer stands, as a lamp would stay as it was.
 */
export function answersTo({ header, config, frames }, restartEveryS = Infinity) {
  let [pipeline, startedMs, present] = [pipelineOf(header, config), 0, false];
  return frames.map(({ ms, bytes }) => {
    if (ms - startedMs >= 1000 * restartEveryS) {
      const stored = JSON.stringify({ background: pipeline.snapshot.background });
      [pipeline, startedMs] = [pipelineOf(header, config, JSON.parse(stored)), ms];
    }
    pipeline.process(rawFrameOf(bytes), ms);
    const { nearestMm, breathsPerMin, present: decided } = pipeline.reading?.presence ?? {};
    present = decided ?? present;
    return {
      presence: present,
      presence_distance_mm: nearestMm,
      breaths_per_min: breathsPerMin && Math.round(breathsPerMin),
    };
  });
}

/** A table with a summary for each kind in `stories`, and one for `all`. */
export function score({ stories, seeds, settings, restartEveryS, onStory }) {
  const byKind = Object.entries(stories).map(([kind, tell]) => [
    kind,
    seeds.map((seed) => {
      const film = filmed(kind, seed, settings, tell);
      const result = judge(film.truth, answersTo(film, restartEveryS));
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

async function main({ kinds, seeds, mode, budget, rays, restartEvery, from, each, json }, command) {
  const { SETS, KINDS } = from ? await import(resolve(from)) : OWN;
  const stories = {};
  for (const name of kinds.split(',')) {
    if (Object.hasOwn(SETS, name)) Object.assign(stories, SETS[name]);
    else if (Object.hasOwn(KINDS, name)) stories[name] = KINDS[name];
    else command.error(`error: "${name}" is none of ${Object.keys({ ...SETS, ...KINDS }).join(', ')}.`);
  }
  const settings = { distanceMode: mode, timingBudgetMs: budget, rays };
  const table = score({ stories, seeds, settings, restartEveryS: restartEvery, onStory: each && printFaults });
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
    .option('--restart-every <s>', 'restart the daemon this often', wholeNumber({ min: 1, max: 86_400 }))
    .option('--from <module>', 'another module that exports SETS and KINDS')
    .option('--each', "print each story's faults")
    .option('--json', 'print the table as JSON')
    .action(main)
    .parseAsync();
}
