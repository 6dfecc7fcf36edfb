import type { SensorConfig } from '../config/sensor-schema.ts';
import { describeLoad, FAST_HZ, suffices } from '../bus/bus-load.ts';
import type { I2cBus } from '../hardware/board.ts';
import { SpeedGauge } from '../hardware/speed-gauge.ts';
import { sleep, type Clock } from '../time/clock.ts';
import { FRAME_BYTES } from '../vl53l3cx/frame.ts';
import { Register, Registers } from '../vl53l3cx/registers.ts';
import { busName, fault, ok, type Finding } from './finding.ts';

/** The start block and the frame: the longer the read, the less the time around it counts. */
const TIMED_BYTES = Register.Results + FRAME_BYTES - Register.Address;
const Sampling = { LeastMs: 100, MostMs: 1000, PauseMs: 1 } as const;

/** A bus that seems slow is timed longer, in case it was the machine. */
export async function measureHz(i2c: I2cBus, address: number, clock: Clock): Promise<number> {
  const gauge = new SpeedGauge();
  for (const began = clock.now(); ; await sleep(clock, Sampling.PauseMs)) {
    await new Registers(i2c, address).write(Register.Address, []);
    for (const bytes of [1, TIMED_BYTES - 1]) {
      const before = clock.now();
      await i2c.read(address, bytes);
      gauge.note(bytes, clock.now() - before);
    }
    const hz = Math.min(gauge.hz, FAST_HZ);
    if (clock.now() - began >= (hz === FAST_HZ ? Sampling.LeastMs : Sampling.MostMs)) return hz;
  }
}

/** `sensors` are all those on the bus's wires. */
export function judgeSpeed(wire: number, hz: number, sensors: readonly SensorConfig[]): Finding {
  return (suffices(hz, sensors) ? ok : fault)(busName(wire), describeLoad(wire, hz, sensors));
}
