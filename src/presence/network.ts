import type { Inputs } from './arrival.ts';
import { probabilityOf } from './belief.ts';
import WEIGHTS from './weights.json' with { type: 'json' };

/** Each row holds one output's weights, and then its bias. */
const through = (layer: readonly number[][], inputs: readonly number[]): number[] =>
  layer.map((row) => {
    let sum = row[inputs.length];
    for (let at = 0; at < inputs.length; at++) sum += inputs[at] * row[at];
    return sum;
  });

/**
 * The logarithm of the odds that a body is alive: by its look alone, with its past too, and with the movement too.
 * A gated recurrent layer reads the movement step by step. `scripts/fit-presence.py` has the same arithmetic.
 */
export function oddsOf({ look, past, steps }: Inputs): [number, number, number] {
  const context = through(WEIGHTS.context, [...look, ...past]).map(Math.tanh);
  let memory = WEIGHTS.gate.map(() => 0);
  for (const step of steps) {
    const all = [...step, ...context, ...memory];
    const [gate, news] = [through(WEIGHTS.gate, all), through(WEIGHTS.news, all)];
    memory = memory.map((old, at) => old + probabilityOf(gate[at]) * (Math.tanh(news[at]) - old));
  }
  const hidden = through(WEIGHTS.hidden, [...context, ...memory]).map((value) => Math.max(value, 0));
  return [through(WEIGHTS.byLook, look)[0], through(WEIGHTS.byPast, context)[0], through(WEIGHTS.byAll, hidden)[0]];
}
