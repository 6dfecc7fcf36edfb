import type { Measurement } from '../ranging/types.ts';

const ALL_SPADS = 205;
/** From a perfect reflector that fills the view. */
const MCPS_AT_ONE_METRE = 7.7;
/** The Poisson noise of a pulse in a frame of 1 ms, under 1 Mcps of ambient light. */
const NOISE_MCPS = 0.22;
const DARK_MCPS = 0.02;
const GLARE_MEMORY_MS = 5000;
/** From this contrast on, an object's readings are steady. Ranging starts to find one at about 1. */
const PLAIN = 5;

/** Reflectance times the share of the view: about 0.1 for a person and 0.5 for a wall. */
export const sizeOf = (signalMcps: number, distanceMm: number): number =>
  (signalMcps * (distanceMm / 1000) ** 2) / MCPS_AT_ONE_METRE;

/** What the light allows the sensor to see, which tells an object that has gone from one that is drowned. */
export class Light {
  /** Scales a rate to all SPADs, as the chip switches some off when anything bright comes near. */
  gain = 1;
  /** The worst of the last few seconds. */
  noiseMcps = 0;

  update({ ambientMcps, effectiveSpads }: Measurement, frameMs: number): void {
    if (!(effectiveSpads > 0 && frameMs > 0)) return;
    this.gain = ALL_SPADS / effectiveSpads;
    const noiseMcps = this.gain * NOISE_MCPS * Math.sqrt(Math.max(ambientMcps, DARK_MCPS) / frameMs);
    this.noiseMcps = Math.max(noiseMcps, this.noiseMcps * (1 - frameMs / GLARE_MEMORY_MS));
  }

  /** A signal in units of one frame's noise. */
  contrastOf(signalMcps: number): number {
    return signalMcps / this.noiseMcps;
  }

  isPlain(signalMcps: number): boolean {
    return this.contrastOf(signalMcps) > PLAIN;
  }
}
