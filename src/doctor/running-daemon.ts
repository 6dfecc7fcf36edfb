import type { Operations, Owner, SensorStatus } from '../control/protocol.ts';
import { ask } from '../control/socket.ts';
import { inShell } from '../hardware/advice.ts';
import { coveredText, isCovered } from '../ranging/window.ts';
import { messageOf } from '../text/quote.ts';
import { sleep, type Clock } from '../time/clock.ts';
import { caveatOf, MODELS } from '../vl53l3cx/models.ts';
import { fault, ok, type Finding } from './finding.ts';

/** A sensor that is still starting is online, or has a fault, within this time. */
const START_LIMIT_MS = 4000;

const restart = (): string => `Restart it${inShell(' (the service: "sudo systemctl restart tof2mqtt")')}`;

type Status = Operations['status']['result'];

async function settledStatus(daemon: Owner, clock: Clock): Promise<Status> {
  for (const deadline = clock.now() + START_LIMIT_MS; ; await sleep(clock, 100)) {
    const status = await ask(daemon, 'status', {}, clock);
    if (clock.now() > deadline || status.sensors.every(({ online, fault }) => online || fault)) return status;
  }
}

function judgeSensor({ name, online, fault: reason, deadInterrupt, windowKcps = 0 }: SensorStatus): Finding {
  if (!online) return fault(name, `it is offline: ${reason ?? 'it does not start. See the log of the daemon'}`);
  if (deadInterrupt) return fault(name, 'no interrupts come, so it is polled. Check its interrupt wire and pin');
  if (isCovered(windowKcps)) return fault(name, coveredText(windowKcps));
  return ok(name, 'it is online');
}

function caveats({ name, online, modelId }: SensorStatus): Finding[] {
  const model = MODELS.find(({ id }) => id === modelId);
  const caveat = online && model && caveatOf(model);
  return caveat ? [ok(name, caveat)] : [];
}

/** What a running daemon says of itself, and then of each sensor. */
export async function checkDaemon(daemon: Owner, clock: Clock): Promise<Finding[]> {
  try {
    const { alive, sensors } = await settledStatus(daemon, clock);
    const loops = alive ? ok('daemon', 'it is running') : fault('daemon', `a sensor's loop is stuck. ${restart()}`);
    return [loops, ...sensors.flatMap((sensor) => [judgeSensor(sensor), ...caveats(sensor)])];
  } catch (error) {
    return [fault('daemon', `it cannot be asked (${messageOf(error)}). ${restart()}`)];
  }
}
