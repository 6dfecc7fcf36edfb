import { expect } from 'chai';
import { Recorder } from '../../src/capture/recorder.ts';
import { loadConfig } from '../../src/config/load.ts';
import { Pipeline } from '../../src/pipeline/pipeline.ts';
import { parsed } from '../support/captures.ts';
import { frameSource } from '../support/frame-source.ts';

const settingsOf = (settings) => loadConfig({ preset: { sensors: [settings] } }).sensors[0];

/** A recorder that is given one frame again and again, with its time in its first bytes. */
function recording(frameMs = 33) {
  const source = frameSource();
  const { bytes } = source.next();
  const pipeline = new Pipeline(settingsOf({}), {}, source.setup);
  let now = 0;
  const recorder = new Recorder(pipeline, { now: () => now });
  const run = (ms, onFrame = () => {}) => {
    for (const end = now + ms; now < end; onFrame()) {
      bytes.writeUInt32BE((now += frameMs));
      recorder.noteFrame(bytes, now);
    }
  };
  const apply = (inputs) => recorder.apply(inputs);
  const turn = (present) =>
    recorder.notePresence({ present, reason: present ? 'moving' : undefined, nearestMm: 812.3 });
  /** The times of a capture's first and last frame, which must have no frame missing between them. */
  const spanOf = async (text) => {
    const times = (await parsed(text)).frames.map((frame) => frame.bytes.readUInt32BE());
    expect(times.at(-1) - times[0]).to.equal((times.length - 1) * frameMs);
    return [times[0], times.at(-1)];
  };
  return { recorder, run, apply, turn, spanOf, now: () => now };
}

describe('the recorder', () => {
  it('keeps the last minute, and for hours the clip that began the present state', async () => {
    const { recorder, run, turn, spanOf, now } = recording(100);
    expect(recorder.lastMinute()).to.equal(undefined);
    run(100_000);
    const change = turn(true);
    expect(change).to.eql({ id: 1, ms: 100_000, present: true, reason: 'moving', distanceMm: 812 });
    expect([turn(true), turn(undefined)]).to.eql([undefined, undefined]);
    run(2 * 3_600_000);
    const [clip, minute] = [await spanOf(recorder.clip(1)), await spanOf(recorder.lastMinute())];
    expect(clip[0]).to.be.within(69_900, 80_000);
    expect([clip[1], minute[1]]).to.eql([110_000, now()]);
    expect(now() - minute[0]).to.be.within(59_900, 70_100);
    expect(recorder.bytes).to.be.below(450_000);
  });

  it('lists the last ten changes, each with its clip', async () => {
    const { recorder, run, turn, spanOf } = recording(100);
    for (let count = 1; count <= 12; count++) {
      run(100_000);
      turn(count % 2 === 1);
    }
    expect(recorder.changes.map(({ id }) => id)).to.eql([3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
    expect(recorder.clip(2)).to.equal(undefined);
    expect((await spanOf(recorder.clip(3)))[1]).to.equal(310_000);
  });

  it('stays under 2 MB at the shortest budget and under a flood of settings, and keeps the newest change', async () => {
    const { recorder, run, apply, turn, spanOf, now } = recording(8);
    const zones = (edge) => Array.from({ length: 16 }, (_, at) => ({ name: `zone ${at}`, max_mm: edge }));
    const lists = [settingsOf({ zones: zones(900) }), settingsOf({ zones: zones(901) })];
    let [most, frames] = [0, 0];
    const watch = () => (most = Math.max(most, recorder.bytes));
    for (const present of [true, false, true]) {
      run(50_000, watch);
      turn(present);
    }
    run(60_000, () => ++frames % 6 || (apply({ settings: lists[(frames / 6) % 2] }), watch()));
    expect(most).to.be.within(1_500_000, 2_000_000);
    const [from, to] = await spanOf(recorder.clip(3));
    expect([from < 150_000, to]).to.eql([true, 160_000]);
    expect((await spanOf(recorder.lastMinute()))[1]).to.equal(now());
  });

  it('puts what happened between two frames on the later one, with only the settings that changed', async () => {
    const { recorder, run, apply } = recording();
    run(33);
    apply({ settings: settingsOf({ off_delay_s: 9 }) });
    for (const command of ['nobody_here', 'someone_here', 'nobody_here']) apply({ commands: [command] });
    apply({ settings: settingsOf({ off_delay_s: 9, on_delay_s: 1 }) });
    run(33);
    apply({ settings: settingsOf({ off_delay_s: 8, on_delay_s: 1 }) });
    run(66);
    const text = recorder.lastMinute();
    expect(text.match(/.+/g).map((line) => JSON.parse(line).inputs)).to.eql([
      undefined,
      undefined,
      { settings: { on_delay_s: 1, off_delay_s: 9 }, commands: ['someone_here', 'nobody_here'] },
      { settings: { off_delay_s: 8 } },
      undefined,
    ]);
    expect((await parsed(text)).frames[2].inputs.settings).to.include({ on_delay_s: 1, off_delay_s: 8 });
  });

  it('labels the latest change that a user disputes from that change on, and the last minute at its end', async () => {
    const { recorder, run, turn } = recording(100);
    for (const present of [true, false]) {
      run(100_000);
      turn(present);
    }
    run(100_000);
    const labelledAt = async (text) => {
      const { header, frames } = await parsed(text);
      return [header.label, frames.find(({ ms }) => ms >= header.labelFromMs).bytes.readUInt32BE()];
    };
    const [nobody, someone] = [recorder.labelled('nobody_here'), recorder.labelled('someone_here')];
    expect(await Promise.all([nobody.change, someone.change, someone.minute].map(labelledAt))).to.eql([
      ['nobody_here', 100_000],
      ['someone_here', 200_000],
      ['someone_here', 300_000],
    ]);
  });
});
