import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { connectAsync } from 'mqtt';
import { cleanUp, defer } from '../test/support/cleanup.ts';
import { startMosquitto } from '../test/support/mosquitto.ts';
import { configFile, startProcess, startProgram } from '../test/support/program.ts';
import { sensorConfig, startRig } from '../test/support/rig.ts';
import { until } from '../test/support/wait.ts';

const BARE_LOOP = fileURLToPath(new URL('bare-loop.js', import.meta.url));
const WALKING = {
  loopMs: 4000,
  objects: [
    { mm: 2500, reflectance: 0.7 },
    {
      mm: [
        [0, 500],
        [2000, 1800],
        [4000, 500],
      ],
      reflectance: 0.3,
      fill: 0.35,
    },
  ],
};

export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];

/** All threads together, from the scheduler's count in ns. */
const cpuMs = (pid) =>
  readdirSync(`/proc/${pid}/task`).reduce(
    (sum, task) => sum + parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8')) / 1e6,
    0,
  );
const residentMb = (pid) => /VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024;

function launch(subject, wiring, url, { env }) {
  if (subject === 'bare') return startProcess(process.execPath, [BARE_LOOP, url, JSON.stringify(wiring)], { env });
  const zones = [{ name: 'near', max_mm: 1000 }];
  const sensors = wiring.map((pins, index) => sensorConfig(`s${index}`, pins, { publish_frames: true, zones }));
  return startProgram(['--config', configFile({ mqtt: { url }, web: { port: 0 }, sensors })], { env });
}

/** Runs the `bare` loop or the `daemon` on a fresh board and broker, and measures it from outside. */
export async function trial(subject, count, { warmUpS, measureS }) {
  const wiring = Array.from({ length: count }, (_, index) => ({ xshut: 4 + 2 * index, interrupt: 5 + 2 * index }));
  // Sixteen sensors need more pins than a header has.
  const name = 'Raspberry Pi Compute Module 4 Rev 1.0';
  const board = await startRig({ name, sensors: wiring.map((pins) => ({ ...pins, scene: WALKING })) });
  const { url } = await startMosquitto({ lines: ['allow_anonymous true', 'set_tcp_nodelay true'] });
  const client = await connectAsync(url);
  defer(() => client.end(true));
  await client.subscribeAsync(['tof2mqtt/test/+/frame', 'tof2mqtt/test/+/state']);

  let [frames, latenciesMs, firstAt] = [wiring.map(() => 0), [], undefined];
  client.on('message', (topic, payload) => {
    const now = board.now();
    const [, , sensor, leaf] = topic.split('/');
    if (subject === 'bare' || (leaf === 'state' && JSON.parse(payload).distance_mm !== null)) firstAt ??= now;
    if (leaf !== 'frame') return;
    const index = Number(sensor.slice(1));
    frames[index]++;
    // The chip's frame n, from 2 on, has stream count n − 2, which wraps by 128.
    const streamCount = subject === 'bare' ? payload[3] : JSON.parse(payload).stream_count;
    const interrupt = board.interrupts[index].findLast(({ frame }) => (frame - 2 - streamCount) % 128 === 0);
    if (interrupt) latenciesMs.push(now - interrupt.ms);
  });

  try {
    const launchedAt = board.now();
    const { child, output } = launch(subject, wiring, url, board);
    await until(
      () => firstAt,
      () => `a first reading: ${output.stdout}${output.stderr}`,
    );
    await delay(1000 * warmUpS);
    [frames, latenciesMs] = [wiring.map(() => 0), []];
    const cpuBefore = cpuMs(child.pid);
    await delay(1000 * measureS);
    const total = frames.reduce((sum, each) => sum + each);
    return {
      firstMs: firstAt - launchedAt,
      framesPerS: total / measureS,
      evenness: Math.min(...frames) / Math.max(...frames),
      medianMs: percentile(latenciesMs, 0.5),
      p99Ms: percentile(latenciesMs, 0.99),
      cpuMsPerFrame: (cpuMs(child.pid) - cpuBefore) / total,
      residentMb: residentMb(child.pid),
    };
  } finally {
    await cleanUp();
  }
}
