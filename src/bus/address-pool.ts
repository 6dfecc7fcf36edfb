import { answers, type I2cBus } from '../hardware/board.ts';

const FIRST_ASSIGNED = 0x30;
const LAST_ASSIGNED = 0x77;

/** Where an earlier run may have left a sensor of a bus that has this many. */
export const likelyAssigned = (sensors: number): number[] =>
  Array.from({ length: Math.max(8, 2 * sensors) }, (_, index) => FIRST_ASSIGNED + index);

/** The first address that none of the sensors has reserved, and at which nothing answers. */
export async function findFreeAddress(
  i2c: I2cBus,
  sensors: readonly { address?: number | null }[],
): Promise<number | undefined> {
  for (let address = FIRST_ASSIGNED; address <= LAST_ASSIGNED; address++) {
    if (!sensors.some((sensor) => sensor.address === address) && !(await answers(i2c, address))) return address;
  }
  return undefined;
}
