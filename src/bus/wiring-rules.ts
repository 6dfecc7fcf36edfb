import type { SensorConfig } from '../config/sensor-schema.ts';
import type { Board } from '../hardware/board.ts';

/** A line for each configured pin that this board forbids. After one, no other pin's number can be trusted. */
export function refusedPins(sensors: readonly SensorConfig[], board: Board): string[] {
  const buses = [...new Set(sensors.map(({ bus }) => bus))];
  return sensors.flatMap((sensor) =>
    (['xshut_pin', 'interrupt_pin'] as const).flatMap((key) => {
      const pin = sensor[key];
      const refusal = pin !== null && board.pinRefusal(pin, buses);
      return refusal ? `GPIO${pin}, the ${key} of ${sensor.name}, ${refusal}` : [];
    }),
  );
}

/** A line for each sensor that sits before a multiplexer with sensors behind it, and so hears what is sent to those. */
export function sensorsInTheWay(sensors: readonly SensorConfig[], board: Board): string[] {
  return sensors
    .filter(({ bus }) => sensors.some((other) => other.bus !== bus && board.wireOf(other.bus) === bus))
    .map(
      ({ name, bus }) =>
        `${name} is on bus ${bus} itself, where it clashes at 0x29 with the sensors behind that bus's multiplexer. ` +
        'Move it to a channel of its own',
    );
}
