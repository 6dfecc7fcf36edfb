// Measures the built daemon beside the bare loop. docs/performance.md has the method and the figures.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { percentile, trial } from './trial.ts';

const { values } = parseArgs({
  options: { rounds: { type: 'string', default: '3' }, seconds: { type: 'string', default: '15' } },
});
const timing = { warmUpS: 10, measureS: Number(values.seconds) };

/** The median of each figure over the rounds, in which the two take turns. */
async function compare(sensors) {
  const runs = { daemon: [], bare: [] };
  for (let round = 0; round < Number(values.rounds); round++) {
    for (const subject of ['bare', 'daemon']) runs[subject].push(await trial(subject, sensors, timing));
  }
  return (figure) =>
    Object.values(runs).map((trials) =>
      percentile(
        trials.map((each) => each[figure]),
        0.5,
      ),
    );
}

let missed = 0;
function row(what, [ours, theirs], kind, limit) {
  const value = kind === 'ms more' ? ours - theirs : ours / theirs;
  const met = kind === 'times at least' ? value >= limit : value <= limit;
  missed += !met;
  const figures = [ours, theirs, value].map((figure) => figure.toFixed(2).padStart(9)).join('');
  const target = kind === 'times at least' ? `≥ ${limit} times` : `≤ ${limit} ${kind}`;
  console.log(`${what.padEnd(50)}${figures}   ${target.padEnd(15)}${met ? 'met' : 'MISSED'}`);
}

console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}`);
console.log(`${''.padEnd(50)}${['daemon', 'bare', 'result'].map((word) => word.padStart(9)).join('')}   target`);
const one = await compare(1);
row('1 sensor: interrupt to subscriber, median ms', one('medianMs'), 'ms more', 2);
row('1 sensor: interrupt to subscriber, 99th ms', one('p99Ms'), 'ms more', 10);
row('1 sensor: CPU ms a frame', one('cpuMsPerFrame'), 'times', 2);
row('1 sensor: launch to first reading, ms', one('firstMs'), 'ms more', 300);
const eight = await compare(8);
row('8 sensors: frames a second', eight('framesPerS'), 'times at least', 0.95);
row("8 sensors: slowest sensor's share of the fastest's", eight('evenness'), 'times at least', 0.95);
row('8 sensors: interrupt to subscriber, median ms', eight('medianMs'), 'ms more', 2);
row('8 sensors: CPU ms a frame', eight('cpuMsPerFrame'), 'times', 1.6);
row('8 sensors: resident MB', eight('residentMb'), 'times', 1.2);
row('8 sensors: launch to first reading, ms', eight('firstMs'), 'ms more', 300);
const sixteen = await compare(16);
row('16 sensors: CPU ms a frame', sixteen('cpuMsPerFrame'), 'times', 2);
row(
  "the daemon's CPU ms a frame: 16 sensors, and 1",
  [sixteen('cpuMsPerFrame')[0], one('cpuMsPerFrame')[0]],
  'times',
  1,
);
process.exitCode = missed > 0 ? 1 : 0;
