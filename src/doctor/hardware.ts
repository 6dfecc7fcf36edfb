import type { SensorConfig } from '../config/sensor-schema.ts';
import { busPath, type Board } from '../hardware/board.ts';
import { messageOf } from '../text/quote.ts';
import type { Clock } from '../time/clock.ts';
import { judgeSpeed } from './bus-speed.ts';
import { busName, fault, gpio, ok, unchecked, type Finding } from './finding.ts';
import { Pins } from './pins.ts';
import { ProbedBus } from './probed-bus.ts';
import { survey, type SurveyParts } from './survey.ts';
import { judgeWiring } from './wiring.ts';

/** The other buses can be routed to several pairs of pins. */
const BUS_PINS: Record<number, { bus: number; role: string }> = {
  0: { bus: 0, role: 'SDA' },
  1: { bus: 0, role: 'SCL' },
  2: { bus: 1, role: 'SDA' },
  3: { bus: 1, role: 'SCL' },
};

export interface HardwareReport {
  findings: Finding[];
  /** A transfer has not come back, and would hold up the end of the process. */
  hung: boolean;
}

/** Claiming a bus's own pin would take it from the I2C controller until the next boot. */
function claimPins(sensors: readonly SensorConfig[], busNumbers: number[], pins: Pins): Finding[] {
  const claimed: string[] = [];
  const faults = new Set<string>();
  for (const sensor of sensors) {
    for (const key of ['xshut_pin', 'interrupt_pin'] as const) {
      const pin = sensor[key];
      if (pin === null) continue;
      try {
        if (busNumbers.includes(BUS_PINS[pin]?.bus)) {
          const what = `${gpio(pin)}, the ${key} of ${sensor.name}, is the ${BUS_PINS[pin].role} line`;
          throw new Error(`${what} of ${busPath(BUS_PINS[pin].bus)}. Wire another pin, and give its BCM number`);
        }
        if (key === 'xshut_pin') pins.drive(pin, false);
        else pins.listen(pin);
        claimed.push(gpio(pin));
      } catch (error) {
        faults.add(messageOf(error));
      }
    }
  }
  const free = claimed.length > 0 ? [ok('pins', `${claimed.join(', ')} can be used`)] : [];
  return [...free, ...[...faults].map((text) => fault('pins', text))];
}

function judgeBus({ number, failure, hz, sensors }: ProbedBus): Finding {
  if (failure) return fault(busName(number), failure);
  if (hz === undefined) return unchecked(busName(number), 'its speed cannot be measured without a working sensor');
  return judgeSpeed(number, hz, sensors);
}

/** Takes the buses and pins for a moment. The pins of a bus that cannot be had may be another daemon's, and stay as they are. */
export async function checkHardware(
  sensors: readonly SensorConfig[],
  board: Board,
  remembered: SurveyParts['remembered'],
  clock: Clock,
): Promise<HardwareReport> {
  const findings: Finding[] = [];
  const buses: ProbedBus[] = [];
  const pins = new Pins(board);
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
    findings.push(...claimPins(sensors.filter(onWorkingBus), busNumbers, pins));

    const found = await survey({ buses, pins, remembered, clock });
    findings.push(
      ...judgeWiring({
        ...found,
        sightings: found.sightings.filter(onWorkingBus),
        sensors: sensors.filter(onWorkingBus),
        held: (pin) => pins.has(pin),
      }),
      ...buses.map(judgeBus),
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
