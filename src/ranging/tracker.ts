import { NEAREST_MM, placeAmongAliases } from './aliases.ts';
import { AMBIENT, blurOf, distanceOf, Fit, MAX_PULSES, rateOf } from './fit.ts';
import { square } from './gaussian.ts';
import { GLARE, Glare, isGlare } from './glare.ts';
import { areNeighbours, divide, join, RESOLUTION_MM } from './grouping.ts';
import type { Histogram } from './histogram.ts';
import { Part } from './part.ts';
import { ANY_BLUR, Pulse, spreadMm } from './pulse.ts';
import { Lead, Residue } from './search.ts';
import { CERTAIN, Track, type Pace } from './track.ts';

const MAX_TRACKS = MAX_PULSES - 2;
const WORTH_FOLLOWING = 14;
const HIDDEN_SHARE = 0.05;

const lead = new Lead();
const newest = new Residue();
const whole = new Pulse();
const near = new Pulse();
const far = new Pulse();

export class Tracker {
  readonly glare = new Glare();
  readonly tracks: Track[] = [];
  ambientCounts = NaN;
  private readonly part = new Part();
  private fit = new Fit(this.part);
  private trial = new Fit(this.part);
  private readonly pulses = [this.glare.pulse];
  private readonly residues = [new Residue(), new Residue()];

  constructor(
    private readonly histograms: Histogram[],
    private readonly pace: Pace,
  ) {}

  step(histogram: Histogram, frames: number): void {
    const { parity } = histogram;
    const { part, tracks, pulses } = this;
    part.predict();
    this.glare.predict(parity);
    for (const track of tracks) track.predict(frames, part.skewOf(parity));
    for (const track of tracks) {
      if (track.foundIn !== parity)
        placeAmongAliases(track, this.histograms[track.foundIn], histogram, pulses, this.trial);
    }
    this.fit.run(histogram, pulses);
    for (let found = 0; found < 4 && this.findNew(histogram); found++);
    this.learn(histogram);
    this.ambientCounts = Math.max(0, this.fit.values[AMBIENT]);
    this.residues[parity].add(histogram, this.fit, Math.max(0, 1 - 2 / this.pace.historyFrames));
    this.regroup(histogram);
    this.review();
    this.findFaint(histogram);
  }

  private add(track: Track): void {
    this.tracks.push(track);
    this.pulses.push(track.pulse);
  }

  private remove(track: Track): void {
    const index = this.tracks.indexOf(track);
    this.tracks.splice(index, 1);
    this.pulses.splice(index + 1, 1);
  }

  private fromLead(histogram: Histogram): Pulse {
    whole.rate.copy(lead.rate);
    whole.distanceMm.set(histogram.distanceOf(lead.phase, NEAREST_MM), square(lead.widthBins * 40));
    whole.blur.set(lead.widthBins > 3 ? Math.log(200) : ANY_BLUR.mean, ANY_BLUR.variance);
    return whole;
  }

  private findNew(histogram: Histogram): boolean {
    const { fit, trial, pulses } = this;
    if (this.tracks.length >= MAX_TRACKS) return false;
    newest.add(histogram, fit, 0);
    newest.search(histogram.periodBins, lead);
    for (let index = 0; index < pulses.length; index++) {
      const excess = fit.values[rateOf(index)] - pulses[index].rate.mean;
      const strain = fit.strain(rateOf(index)) + fit.strain(distanceOf(index));
      if (excess <= 0 || fit.strain(rateOf(index)) < 4 || strain <= lead.significance) continue;
      lead.significance = strain;
      lead.phase = histogram.phaseOf(fit.values[distanceOf(index)]);
      lead.widthBins = 3;
      lead.rate.mean = excess;
    }
    if (lead.significance < WORTH_FOLLOWING * 0.8) return false;
    const pulse = this.fromLead(histogram);
    pulse.rate.variance = square(3 * pulse.rate.mean);
    const index = pulses.push(pulse) - 1;
    const gain = fit.cost - trial.run(histogram, pulses);
    pulses.pop();
    if (!(gain > WORTH_FOLLOWING && trial.values[rateOf(index)] > 0)) return false;
    pulse.rate.set(trial.values[rateOf(index)], square(trial.values[rateOf(index)]));
    pulse.distanceMm.mean = histogram.distanceOf(histogram.phaseOf(trial.values[distanceOf(index)]), NEAREST_MM);
    pulse.blur.mean = trial.values[blurOf(index)];
    this.add(new Track(pulse, histogram.parity, gain, this.pace));
    this.residues[histogram.parity].clear();
    fit.run(histogram, pulses);
    return true;
  }

  private findFaint(histogram: Histogram): void {
    const residue = this.residues[histogram.parity];
    if (this.tracks.length >= MAX_TRACKS) return;
    if (residue.search(histogram.periodBins, lead).significance < WORTH_FOLLOWING) return;
    this.add(new Track(this.fromLead(histogram), histogram.parity, lead.significance, this.pace));
    residue.clear();
  }

  private isHidden(index: number, histogram: Histogram): boolean {
    const { values } = this.fit;
    const rate = Math.max(this.pulses[index].rate.mean, values[rateOf(index)]);
    for (let other = 0; other < this.pulses.length; other++) {
      if (other === index || rate >= HIDDEN_SHARE * values[rateOf(other)]) continue;
      const gapMm = histogram.wrappedGapMm(values[distanceOf(index)], values[distanceOf(other)]);
      if (gapMm < (index === GLARE ? 250 : 480) + 3 * spreadMm(this.pulses[other])) return true;
    }
    return false;
  }

  private learn(histogram: Histogram): void {
    const { fit, part, tracks } = this;
    const { parity } = histogram;
    if (!this.isHidden(GLARE, histogram)) this.glare.learn(fit, parity);
    let settled = true;
    for (let index = 1; index <= tracks.length; index++) {
      const track = tracks[index - 1];
      if (this.isHidden(index, histogram)) track.hide();
      else track.learn(fit, index, parity, part);
      settled &&= track.confirmed;
    }
    if (settled && fit.cost < 3 * histogram.cells) part.learnShape(fit);
  }

  private neighbourOf(track: Track): Track | undefined {
    let best: Track | undefined;
    for (const other of this.tracks) {
      if (other === track) break;
      if (other.aliasCosts || !areNeighbours(track.pulse, other.pulse)) continue;
      if (!best || Math.abs(other.mm - track.mm) < Math.abs(best.mm - track.mm)) best = other;
    }
    return best;
  }

  private regroup(histogram: Histogram): void {
    for (const track of this.tracks) {
      if (track.lost) continue;
      const neighbour = track.aliasCosts ? undefined : this.neighbourOf(track);
      if (neighbour && !neighbour.lost && this.tryMerge(histogram, neighbour, track)) return;
      if (!neighbour) track.apartEvidence = track.confirmed ? 40 : 0;
      if (this.trySplit(histogram, track)) return;
    }
  }

  private tryMerge(histogram: Histogram, elder: Track, track: Track): boolean {
    const tooNear = Math.abs(elder.mm - track.mm) < RESOLUTION_MM;
    if (!tooNear && track.apartEvidence >= 40 && track.age % 5) return false;
    const others = this.pulses.filter((pulse) => pulse !== elder.pulse && pulse !== track.pulse);
    const index = others.push(join(elder.pulse, track.pulse, whole)) - 1;
    const gain = this.trial.run(histogram, others) - this.fit.cost;
    track.apartEvidence = Math.min(track.apartEvidence + gain - 2, 40);
    if (!tooNear && track.apartEvidence > -6) return false;
    this.trial.result(index, whole);
    elder.become(whole);
    elder.confirmed ||= track.confirmed;
    this.remove(track);
    return true;
  }

  private trySplit(histogram: Histogram, track: Track): boolean {
    if (Math.exp(track.blur.mean) < 90 || this.tracks.length >= MAX_TRACKS) return false;
    if (track.age > 8 && track.splitEvidence === 0 && track.age % 5) return false;
    const { trial } = this;
    const others = this.pulses.filter((pulse) => pulse !== track.pulse);
    divide(track.pulse, near, far);
    const index = others.push(near, far) - 2;
    const gain = this.fit.cost - trial.run(histogram, others);
    trial.result(index, near);
    trial.result(index + 1, far);
    const distinct =
      far.distanceMm.mean - near.distanceMm.mean > 1.2 * RESOLUTION_MM &&
      Math.min(near.rate.mean, far.rate.mean) > 0.1 * track.rate.mean;
    track.splitEvidence = distinct ? Math.max(0, track.splitEvidence + gain - 4) : 0;
    if (track.splitEvidence < 36) return false;
    track.become(near);
    const twin = new Track(far, track.foundIn, CERTAIN, this.pace);
    twin.aliasCosts = track.aliasCosts && [...track.aliasCosts];
    twin.confirmed = track.confirmed;
    twin.apartEvidence = 40;
    this.add(twin);
    return true;
  }

  private review(): void {
    for (let index = this.tracks.length - 1; index >= 0; index--) {
      const track = this.tracks[index];
      if (track.lost) this.remove(track);
      else if (!track.aliasCosts && isGlare(track.rate.mean, track.mm)) {
        this.glare.absorb(track.rate.mean, track.mm);
        this.remove(track);
      } else if (!track.confirmed && track.proven && (track.apartEvidence > 20 || !this.neighbourOf(track))) {
        track.confirmed = true;
        for (const residue of this.residues) residue.clear();
      }
    }
  }
}
