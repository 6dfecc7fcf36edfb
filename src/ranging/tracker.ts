import { placeAmongAliases } from './aliases.ts';
import { markBounces } from './bounce.ts';
import { findBright, findFaint } from './detection.ts';
import { distanceOf, rateOf } from './fit.ts';
import { GLARE, isGlare } from './glare.ts';
import { regroup, standsApart } from './grouping.ts';
import type { Histogram } from './histogram.ts';
import { Residuals } from './residual.ts';
import { FIRST_TRACK, Scene } from './scene.ts';
import type { Pace } from './types.ts';

/** Flaws in a pulse's shape can pass for this share of its light. An object already known gets more credit. */
const SHADOW_SHARE = { lead: 0.15, known: 0.04 };
/** They reach this far from its centre. */
const SHADOW_MM = 230;
/** Beyond that they fade over this distance, and more slowly behind the pulse, where its tail is. */
const FADE_MM = { before: 40, behind: 120 };

/** Flaws in a broad pulse shift the ambient level, so this much of its shadow falls everywhere. */
const BROAD_SHADOW = 0.25;

/** In kcps per SPAD. A window that returns nothing is judged as one that returns this, or it could never be learned. */
const USUAL_GLARE = 2;

/** A good fit costs about one for each bin. */
const NONSENSE = { cost: 100, times: 4 };

/** Brings the scene up to date with each frame. `step` is the whole method in outline. */
export class Tracker {
  readonly scene: Scene;
  private readonly residualsOf = [new Residuals(), new Residuals()];
  private readonly lastCosts = Float64Array.of(NONSENSE.cost, NONSENSE.cost);
  /** The share of a timing's residuals that is kept from one of its frames to the next. */
  private readonly keep: number;

  constructor(
    private readonly histograms: Histogram[],
    pace: Pace,
  ) {
    this.scene = new Scene(pace);
    this.keep = Math.max(0, 1 - 2 / pace.historyFrames);
  }

  /** Takes a histogram that was loaded `frames` frames after the last one. Returns false if it made no sense. */
  step(histogram: Histogram, frames: number): boolean {
    const { scene } = this;
    const residuals = this.residualsOf[histogram.parity];
    this.predict(histogram.parity, frames);
    this.placeNewcomers(histogram);
    scene.fit.run(histogram, scene.pulses);
    if (scene.glare.noticeWipe(scene.fit)) scene.fit.run(histogram, scene.pulses);
    findBright(scene, histogram, residuals);
    if (this.rejects(histogram.parity)) return false;
    this.learn(histogram);
    residuals.add(histogram, scene.fit, this.keep);
    regroup(scene, histogram);
    markBounces(scene.tracks, this.histograms, scene.pace.historyFrames);
    this.review();
    findFaint(scene, histogram, residuals);
    return true;
  }

  private predict(parity: number, frames: number): void {
    const { part, ambient, glare, tracks } = this.scene;
    part.predict();
    ambient.predict();
    glare.predict(parity);
    for (const track of tracks) track.predict(frames, part.skewOf(parity));
  }

  private placeNewcomers(histogram: Histogram): void {
    for (const track of this.scene.tracks) {
      if (track.foundIn === histogram.parity) continue;
      placeAmongAliases(this.scene, track, this.histograms[track.foundIn].periodMm, histogram);
    }
  }

  /** A frame that fits far worse than its timing's last was damaged on its way. A misfit that lasts is accepted. */
  private rejects(parity: number): boolean {
    const { scene, lastCosts } = this;
    const limit = NONSENSE.cost + NONSENSE.times * lastCosts[parity];
    lastCosts[parity] = scene.fit.cost;
    if (scene.fit.cost < limit) return false;
    for (const track of scene.tracks.filter(({ age }) => age === 0)) scene.remove(track);
    return true;
  }

  private learn(histogram: Histogram): void {
    const { fit, part, ambient, glare, tracks } = this.scene;
    ambient.learn(fit, histogram);
    if (!this.isHidden(GLARE, true, histogram)) glare.learn(fit, histogram.parity);
    let settled = fit.cost < 3 * histogram.cells;
    for (let index = 0; index < tracks.length; index++) {
      const { confirmed, estimate } = tracks[index];
      const drowned = estimate.height < ambient.ripple(confirmed);
      if (drowned || this.isHidden(FIRST_TRACK + index, confirmed, histogram)) tracks[index].hide();
      else tracks[index].learn(fit, FIRST_TRACK + index, histogram.parity, part);
      settled &&= tracks[index].confirmed && !tracks[index].estimate.broad;
    }
    if (settled) part.learnShape(fit);
  }

  /** Whether a pulse lies in the shadow of a much stronger one. That one may be a period away. */
  private isHidden(index: number, known: boolean, histogram: Histogram): boolean {
    const { fit, pulses } = this.scene;
    const rate = Math.max(pulses[index].rate.mean, fit.values[rateOf(index)], index === GLARE ? USUAL_GLARE : 0);
    for (let other = 0; other < pulses.length; other++) {
      const shadow = (known ? SHADOW_SHARE.known : SHADOW_SHARE.lead) * fit.values[rateOf(other)];
      if (other === index || rate >= shadow) continue;
      const gapMm = histogram.wrappedGapMm(fit.values[distanceOf(index)], fit.values[distanceOf(other)]);
      const { spreadMm, broad } = pulses[other];
      if (broad && rate < BROAD_SHADOW * shadow) return true;
      const fadeMm = spreadMm + (gapMm > 0 ? FADE_MM.behind : FADE_MM.before);
      if (rate < shadow * Math.exp((SHADOW_MM + spreadMm - Math.abs(gapMm)) / fadeMm)) return true;
    }
    return false;
  }

  private review(): void {
    const { scene } = this;
    for (let index = scene.tracks.length - 1; index >= 0; index--) {
      const track = scene.tracks[index];
      if (track.lost) {
        scene.remove(track);
      } else if (!track.aliasCosts && isGlare(track.rate, track.mm)) {
        scene.glare.absorb(track.rate, track.mm);
        scene.remove(track);
      } else if (!track.confirmed && track.proven && standsApart(scene, track)) {
        track.confirmed = true;
        // The other timing's residuals still hold this object's light from before it was found.
        for (const residuals of this.residualsOf) residuals.clear();
      }
    }
  }
}
