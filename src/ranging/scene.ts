import { Ambient } from './ambient.ts';
import { Fit, MAX_PULSES } from './fit.ts';
import { Glare } from './glare.ts';
import { Part } from './part.ts';
import type { Track } from './track.ts';
import type { Pace } from './types.ts';

/** The pulses of the tracks follow the window's in a fit. */
export const FIRST_TRACK = 1;
/** Two more than are reported, so that a fifth object or a false lead does not disturb the four. */
const MAX_TRACKS = MAX_PULSES - FIRST_TRACK;

/** All that is believed about the part and what it sees. */
export class Scene {
  readonly part = new Part();
  readonly ambient = new Ambient();
  readonly glare = new Glare();
  /** Oldest first. */
  readonly tracks: Track[] = [];
  /** What the window and each track are expected to return in the newest frame. */
  readonly pulses = [this.glare.expected];
  /** The newest frame fitted with those pulses, and with others that are on trial. */
  readonly fit = new Fit(this.part, this.ambient);
  readonly trial = new Fit(this.part, this.ambient);

  constructor(readonly pace: Pace) {}

  get full(): boolean {
    return this.tracks.length >= MAX_TRACKS;
  }

  add(track: Track): void {
    this.tracks.push(track);
    this.pulses.push(track.expected);
  }

  clear(): void {
    this.tracks.length = 0;
    this.pulses.length = FIRST_TRACK;
  }

  remove(track: Track): void {
    const index = this.tracks.indexOf(track);
    this.tracks.splice(index, 1);
    this.pulses.splice(FIRST_TRACK + index, 1);
  }
}
