import { Lintel } from '../../src/counting/lintel.ts';
import { isCrossing } from '../../src/counting/outcome.ts';
import { Pair } from '../../src/counting/pair.ts';
import { rawFrameOf } from '../../src/pipeline/pipeline.ts';
import { film } from '../rooms/film.ts';
import { dice } from '../rooms/props.ts';
import { pipelineOf } from '../support/pipeline.ts';

const SIDES = ['outer', 'inner'];
/** After the last episode, for what is reported late. */
const AFTER_S = 10;

/** Films a story with each of its sensors, and gives all that its doorway tells as { outcome, s }. */
export function watchDoor(tell, seed, { shoot = film, ignore = [], ...settings } = {}) {
  const story = tell(dice(seed));
  const frames = story.sensors.flatMap((sensor, index) => {
    const view = () => ({ ...story, sensor, seconds: story.seconds + AFTER_S });
    const { header, frames } = shoot(view, 7919 * seed + index, settings);
    const pipeline = pipelineOf(header, { ignore });
    pipeline.watchDoorway(true);
    return frames.map(({ ms, bytes }) => ({ ms, bytes, pipeline, side: SIDES[index] }));
  });
  const door = story.sensors.length > 1 ? new Pair() : new Lintel(story.facing ?? 'inside');
  const told = frames
    .sort((a, b) => a.ms - b.ms)
    .flatMap(({ ms, bytes, pipeline, side }) => {
      const { reading } = pipeline.process(rawFrameOf(bytes), ms);
      if (!reading) return [];
      const sighting = reading.beam;
      const outcome =
        door instanceof Pair ? door.update(side, sighting?.verdicts ?? [], ms) : door.update(sighting, ms);
      return outcome ? { outcome, s: ms / 1000 } : [];
    });
  return { story, told, crossings: told.map(({ outcome }) => outcome).filter(isCrossing) };
}

/**
 * The episodes that were counted wrongly. A crossing may be reported up to `AFTER_S` late, so the crossings are dealt
 * out in their order, in the way that leaves the fewest episodes wrong.
 */
export function mistakesOf({ story, told }) {
  const crossings = told.filter(({ outcome }) => isCrossing(outcome));
  let best = [[]];
  for (const episode of story.episodes) {
    const next = [];
    best.forEach((mistakes, from) => {
      for (let to = from; to <= crossings.length; to++) {
        const dealt = crossings.slice(from, to);
        if (dealt.some(({ s }) => s < episode.fromS || s > episode.toS + AFTER_S)) break;
        const got = dealt.map(({ outcome }) => outcome);
        const all = String(got) === String(episode.crossings) ? mistakes : [...mistakes, { ...episode, got }];
        if (!next[to] || all.length < next[to].length) next[to] = all;
      }
    });
    best = next;
  }
  return best[crossings.length] ?? story.episodes;
}
