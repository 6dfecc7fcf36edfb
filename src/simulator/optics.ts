import type { PulseShape, SimulatedPart } from './part.ts';
import type { PlacedObject, Scene } from './scene.ts';

const MM_PER_NS = 299.704 / 2;
const GAIN = 1987 / 2048;
/** From a perfect reflector that fills the view, with all SPADs on. */
const MCPS_AT_ONE_METRE = 7.7;
const TARGET_TOTAL_MCPS = 40;
const MAX_SPADS = 205;
const MIN_SPADS = 3;

export interface Exposure {
  scene: Scene;
  objects: PlacedObject[];
  part: SimulatedPart;
  zeroBins: number;
  offsetMm: number;
  periodBins: number;
  binNs: number;
  binUs: number;
  widthBins: number;
  roiShare: number;
}

export interface Light {
  /** Mean events in each phase bin of one VCSEL period. */
  means: number[];
  /** The ambient share of a bin. */
  ambient: number;
  spads: number;
}

/** Adds a pulse with soft edges and a tail, centred on `centre`, wrapping at the period. */
function addPulse(rates: number[], centre: number, mcps: number, pulse: PulseShape, spreadBins: number): void {
  const soft = Math.hypot(pulse.edgeBins, spreadBins) / 1.7;
  const ramp = (x: number): number => (x / soft > 30 ? x : x / soft < -30 ? 0 : soft * Math.log1p(Math.exp(x / soft)));
  const sharp = (x: number): number =>
    (ramp(x + pulse.widthBins / 2) - ramp(x - pulse.widthBins / 2)) / pulse.widthBins;
  const late = (x: number): number => (sharp(x - 0.5) + sharp(x - 1) * 0.6 + sharp(x - 1.5) * 0.4) / 2;
  const arrivedBy = (x: number): number => (1 - pulse.tail) * sharp(x) + (pulse.tail && pulse.tail * late(x));
  const period = rates.length;
  const first = Math.floor(centre) - 6;
  let before = arrivedBy(first - centre);
  for (let bin = first; bin <= centre + 8; bin++) {
    const after = arrivedBy(bin + 1 - centre);
    rates[((bin % period) + period) % period] += mcps * (after - before);
    before = after;
  }
}

/** What the photon counters see. The chip switches SPADs off to keep the total rate in bounds. */
export function expose(exposure: Exposure): Light {
  const { scene, part, binUs } = exposure;
  const mmPerBin = exposure.binNs * MM_PER_NS;
  const returns = exposure.objects.map(({ mm, reflectance = 0.5, fill = 1, depthMm = 0 }) => ({
    mm,
    depthMm,
    mcps: (MCPS_AT_ONE_METRE * reflectance * fill) / Math.max(mm / 1000, 0.03) ** 2,
  }));
  const windowMcps = part.crosstalkMcps + (scene.smudgeMcps ?? 0);
  if (windowMcps) returns.push({ mm: part.crosstalkMm, depthMm: 0, mcps: windowMcps });

  const ambientMcps = scene.ambientMcps ?? 0.1;
  const total = returns.reduce((sum, { mcps }) => sum + mcps, ambientMcps);
  const share = Math.max(Math.min(exposure.roiShare, TARGET_TOTAL_MCPS / total), MIN_SPADS / MAX_SPADS);

  const rates = new Array<number>(exposure.periodBins).fill(0);
  for (const { mm, depthMm, mcps } of returns) {
    const centre = exposure.zeroBins + (mm / GAIN - exposure.offsetMm) / mmPerBin;
    addPulse(rates, centre, mcps * share, part.pulse, depthMm / mmPerBin);
  }
  const ambient = ambientMcps * share * binUs;
  const means = rates.map((mcps) => ambient + mcps * binUs * exposure.widthBins);
  return { means, ambient, spads: share * MAX_SPADS };
}
