import type { SensorConfig } from '../config/sensor-schema.ts';
import { refusedPins, sensorsInTheWay } from '../bus/wiring-rules.ts';
import { busPath, type Board } from '../hardware/board.ts';
import { untilIdle } from '../hardware/core-clock.ts';
import { messageOf } from '../text/quote.ts';
import type { Clock } from '../time/clock.ts';
import { judgeSpeed, measureHz } from './bus-speed.ts';
import { busName, fault, gpio, ok, unchecked, type Finding } from './finding.ts';
import { Pins } from './pins.ts';
import { ProbedBus } from './probed-bus.ts';
import { survey, type SurveyParts } from './survey.ts';
import { judgeWiring } from './wiring.ts';

export interface HardwareReport {
  findings: Finding[];
  /** A transfer has not come back, and would hold up the end of the process. */
  hung: boolean;
}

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

/** The buses of a multiplexer share their wires, and so their speed and their load. */
function judgeBuses(buses: readonly ProbedBus[], speeds: ReadonlyMap<number, number>): Finding[] {
  const failures = buses.flatMap(({ number, failure }) => (failure ? fault(busName(number), failure) : []));
  const working = buses.filter(({ failure }) => !failure);
  const loads = [...new Set(working.map(({ wire }) => wire))].map((wire) => {
    const [hz, sensors] = [speeds.get(wire), buses.flatMap((bus) => (bus.wire === wire ? bus.sensors : []))];
    return hz
      ? judgeSpeed(wire, hz, sensors)
      : unchecked(busName(wire), 'its speed cannot be measured without a working sensor');
  });
  return [...failures, ...loads];
}

/** Takes the buses and pins for a moment. The pins of a bus that cannot be had may be another daemon's, and stay as they are. */
export async function checkHardware(
  sensors: readonly SensorConfig[],
  board: Board,
  remembered: SurveyParts['remembered'],
  clock: Clock,
  stop?: AbortSignal,
): Promise<HardwareReport> {
  const refused = refusedPins(sensors, board).map((text) => fault('pins', text));
  if (refused.length > 0) {
    return {
      findings: [...refused, ...sensors.map(({ name }) => unchecked(name, 'mend the pins first'))],
      hung: false,
    };
  }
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
        buses.push(new ProbedBus(number, own, board.openBus(number), clock, board.wireOf(number)));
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
    const onSound = async (bus: ProbedBus, address: number): Promise<void> => {
      await (idle ??= untilIdle(clock));
      if (!speeds.has(bus.wire)) speeds.set(bus.wire, await measureHz(bus, address, clock));
    };
    const found = await survey({ buses, pins, remembered, onSound, clock });
    findings.push(
      ...judgeWiring({
        ...found,
        sightings: found.sightings.filter(onWorkingBus),
        sensors: sensors.filter(onWorkingBus),
        held: (pin) => pins.has(pin),
      }),
      ...judgeBuses(buses, speeds),
      ...sensors
        .filter((sensor) => !onWorkingBus(sensor))
        .map(({ name, bus }) => unchecked(name, `mend ${busName(bus)} first`)),
    );
    return { findings, hung: buses.some(({ hung }) => hung) };
  } finally {
    pins.close();
    for (const bus of buses) bus.close();
  }
}
