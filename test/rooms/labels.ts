// Says what each part of the light belongs to, for stories whose shapes each have an `actor`.
import { View } from './rays.ts';
import { UNSEEN_SHARE } from './stage.ts';

/** A ray on a thing has changed once it ends this much nearer or further, or its light is this share more or less. */
const CHANGED = { mm: 3, light: 0.1 };
const ROOM = { id: 'room', kind: 'things' };

/**
 * What a label tells of its rays: their `share` of the beam, their light in `mcps`, its mean distance `mm`, and the
 * distances `nearMm` to `farMm`. `hiddenMcps` at `hiddenMm` is the light that they would return without that person,
 * or else what they returned at the start. A distance with no light is NaN.
 */
export const MEASURES = ['share', 'mm', 'nearMm', 'farMm', 'mcps', 'hiddenMm', 'hiddenMcps'];

function addRay(sums, weight, ray, view, hidden) {
  sums.share += weight;
  if (view.mcps[ray]) {
    sums.mcps += view.mcps[ray];
    sums.mm += view.mcps[ray] * view.mm[ray];
    sums.nearMm = Math.min(sums.nearMm || Infinity, view.mm[ray]);
    sums.farMm = Math.max(sums.farMm || 0, view.mm[ray]);
  }
  if (hidden.mcps[ray]) {
    sums.hiddenMcps += hidden.mcps[ray];
    sums.hiddenMm += hidden.mcps[ray] * hidden.mm[ray];
  }
}

/**
 * Gives a function that lists the labels of a camera's present view. Each has its actor's `id` and `kind`, which is
 * `people`, `pets` or `things`. Things count only where they differ from the first view. What a thing has uncovered
 * is a label of its own, with the id "behind <its id>", and what a knock to the sensor has changed is "room".
 */
export function labeller(camera) {
  let start, startActors;
  return () => {
    const { light, whole, scenery, story, things, people } = camera;
    const actors = [...story.fixed, ...things, ...people].map(({ actor }) => actor ?? ROOM);
    start ??= new View(light.count).copy(scenery);
    startActors ??= actors.map((actor) => (actor === ROOM ? ROOM : { id: `behind ${actor.id}`, kind: 'things' }));
    const labels = new Map();
    for (let ray = 0; ray < light.count; ray++) {
      let actor = actors[whole.shape[ray]] ?? ROOM;
      if (actor.kind === 'things') {
        const moved = Math.abs(whole.mm[ray] - start.mm[ray]) > CHANGED.mm;
        if (!moved && Math.abs(whole.mcps[ray] - start.mcps[ray]) <= CHANGED.light * start.mcps[ray]) continue;
        const uncovered = startActors[start.shape[ray]];
        if (whole.mm[ray] > start.mm[ray] && uncovered.id !== `behind ${actor.id}`) actor = uncovered;
      }
      let sums = labels.get(actor.id);
      if (!sums) {
        sums = { ...actor, share: 0, mm: 0, nearMm: NaN, farMm: NaN, mcps: 0, hiddenMm: 0, hiddenMcps: 0 };
        labels.set(actor.id, sums);
      }
      addRay(sums, light.weights[ray], ray, whole, actor.kind === 'people' ? scenery : start);
    }
    for (const sums of labels.values()) {
      sums.mm /= sums.mcps;
      sums.hiddenMm /= sums.hiddenMcps;
    }
    return [...labels.values()].filter(({ share }) => share >= UNSEEN_SHARE);
  };
}
