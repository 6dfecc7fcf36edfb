import { expect } from 'chai';
import { WaveWatcher } from '../../src/setup/wave.ts';

function wavedAt(resting, ...looks) {
  const watcher = new WaveWatcher(resting);
  return looks.map((look) => watcher.look(look)).at(-1);
}
const held = (look) => [look, look, look];

describe('a wave', () => {
  it('goes to the nearest of the sensors that see it', () => {
    expect(wavedAt([Infinity, 900], ...held([150, 900]))).to.equal(0);
    expect(wavedAt([900, 900], ...held([260, 140]))).to.equal(1);
  });

  it('is not a shelf that was there before, someone across the room, or a single frame', () => {
    expect(wavedAt([120, 2000], ...held([110, 2000]))).to.equal(undefined);
    expect(wavedAt([120, 2000], ...held([110, 200]))).to.equal(1);
    expect(wavedAt([2000, 2000], ...held([700, 2000]))).to.equal(undefined);
    expect(wavedAt([900, 900], [100, 900], [900, 900], [100, 900], [100, 900])).to.equal(undefined);
  });
});
