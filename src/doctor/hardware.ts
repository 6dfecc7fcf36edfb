import { refusedPins, sensorsInTheWay } from '../bus/buses.ts';
import { Pins, ProbedBus } from '../bus/probe.ts';
import { describeLoad, measureHz, suffices } from '../bus/speed.ts';
import { survey } from '../bus/survey.ts';
import type { SensorConfig } from '../config/sensor-schema.ts';
import { busPath, type Board } from '../hardware/board.ts';
import { libc } from '../hardware/libc.ts';
import { untilIdle } from '../hardware/platform.ts';
import { messageOf } from '../text/quote.ts';
import type { Clock } from '../time/clock.ts';
import type { Registers } from '../vl53l3cx/registers.ts';
import { busName, fault, gpio, ok, unchecked, type Finding } from './finding.ts';
import { tryChip, type Trial } from './trial.ts';
import { judgeWiring } from './wiring.ts';

async function claimPins(sensors: readonly SensorConfig[], pins: Pins): Promise<Finding[]> {
  const wanted = sensors
    .flatMap(({ xshut_pin, interrupt_pin }) => [xshut_pin, interrupt_pin])
    .filter((pin) => pin !== null);
  const claim = (pin: number): Promise<void> =>
    sensors.some(({ xshut_pin }) => xshut_pin === pin) ? pins.drive(pin, false) : pins.listen(pin);
  const results = await Promise.allSettled(wanted.map(claim));
  const faults = new Set(results.flatMap((result) => (result.status === 'rejected' ? messageOf(result.reason) : [])));
  const claimed = wanted.filter((pin) => pins.has(pin)).map(gpio);
  const free = claimed.length > 0 ? [ok('pins', `${claimed.join(', ')} can be used`)] : [];
  return [...free, ...[...faults].map((text) => fault('pins', text))];
}

/** `sensors` are all those on the wires: the buses of a multiplexer share their speed and their load. */
function judgeSpeed(wire: number, hz: number | undefined, sensors: readonly SensorConfig[]): Finding {
  if (!hz) return unchecked(busName(wire), 'its speed cannot be measured without a working sensor');
  return (suffices(hz, sensors) ? ok : fault)(busName(wire), describeLoad(wire, hz, sensors));
}

/** Takes the buses and pins for a moment. The pins of a bus that cannot be had may be another daemon's, and stay as they are. */
export async function checkHardware(
  sensors: readonly SensorConfig[],
  board: Board,
  remembered: (bus: number) => number | undefined,
  clock: Clock,
  stop?: AbortSignal,
): Promise<Finding[]> {
  const refused = refusedPins(sensors, board).map((text) => fault('pins', text));
  if (refused.length > 0) return [...refused, ...sensors.map(({ name }) => unchecked(name, 'mend the pins first'))];
  const findings = [
    ...board.cautions().map((text) => fault('program', text)),
    ...sensorsInTheWay(sensors, board).map((text) => fault('multiplexer', text)),
  ];
  const buses: ProbedBus[] = [];
  const pins = new Pins(board);
  stop?.addEventListener('abort', () => pins.close());
  const busNumbers = [...new Set(sensors.map(({ bus }) => bus))];
  try {
    for (const number of busNumbers) {
      try {
        const own = sensors.filter(({ bus }) => bus === number);
        buses.push(new ProbedBus(number, own, board.openBus(number), clock));
        findings.push(ok(busName(number), `${busPath(number)} can be used`));
      } catch (error) {
        findings.push(fault(busName(number), messageOf(error)));
      }
    }
    const onWorkingBus = ({ bus }: { bus: number }): boolean =>
      buses.some(({ number, failure }) => number === bus && !failure);
    findings.push(...(await claimPins(sensors.filter(onWorkingBus), pins)));

    const speeds = new Map<number, number>();
    let idle: Promise<void> | undefined;
    const examine = async (registers: Registers, bus: ProbedBus): Promise<Trial> => {
      const [trial, wire] = [await tryChip(registers, pins, clock), board.wireOf(bus.number)];
      if (trial.defect || speeds.has(wire)) return trial;
      await (idle ??= untilIdle(clock));
      speeds.set(wire, await measureHz(bus, registers.address, clock));
      return trial;
    };
    const found = await survey({ buses, pins, remembered, examine, clock });
    const examined = sensors.filter(onWorkingBus);
    const sensorsOn = (wire: number): SensorConfig[] => sensors.filter(({ bus }) => board.wireOf(bus) === wire);
    return [
      ...findings,
      ...judgeWiring({
        ...found,
        sightings: found.sightings.filter(onWorkingBus),
        sensors: examined,
        held: (pin) => pins.has(pin),
      }),
      ...buses.flatMap(({ number, failure }) => (failure ? fault(busName(number), failure) : [])),
      ...[...new Set(examined.map(({ bus }) => board.wireOf(bus)))].map((wire) =>
        judgeSpeed(wire, speeds.get(wire), sensorsOn(wire)),
      ),
      ...sensors
        .filter((sensor) => !onWorkingBus(sensor))
        .map(({ name, bus }) => unchecked(name, `mend ${busName(bus)} first`)),
    ];
  } finally {
    pins.close();
    for (const bus of buses) void bus.close();
    // A transfer that has not come back would hold up an ordinary exit.
    if (buses.some(({ hung }) => hung)) process.on('exit', (code) => libc().exitNow(code));
  }
}
