import { pathToFileURL } from 'node:url';
import { defer } from './cleanup.ts';

/** The modelled Pi of test/rig or, to check that port against its original, the board module that RIG names. */
export async function startRig(options) {
  const { startBoard } = await import(process.env.RIG ? pathToFileURL(process.env.RIG).href : '../rig/board.js');
  const board = await startBoard(options);
  defer(() => board.close());
  return board;
}

/** The configuration of a sensor that is wired as a rig's or a simulated board's is. */
export const sensorConfig = (name, { bus, xshut, interrupt }, more = {}) => ({
  name,
  bus,
  xshut_pin: xshut,
  interrupt_pin: interrupt,
  ...more,
});
