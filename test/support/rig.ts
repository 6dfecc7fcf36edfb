import { pathToFileURL } from 'node:url';
import { defer } from './cleanup.ts';

async function start(module, options) {
  const board = await (await import(module)).startBoard(options);
  defer(() => board.close());
  return board;
}

/** The modelled Pi of test/rig, for what only that one models. */
export const startOwnRig = (options) => start('../rig/board.js', options);

/** The modelled Pi of test/rig or, to check that port against its original, the board module that RIG names. */
export const startRig = (options) =>
  process.env.RIG ? start(pathToFileURL(process.env.RIG).href, options) : startOwnRig(options);

/** The configuration of a sensor that is wired as a rig's or a simulated board's is. */
export const sensorConfig = (name, { bus, xshut, interrupt }, more = {}) => ({
  name,
  bus,
  xshut_pin: xshut,
  interrupt_pin: interrupt,
  ...more,
});
