import type { PulseShape } from './part.ts';
import { objectsAt, type Exposure, type Light } from './scene.ts';

export const MM_PER_NS = 299.704 / 2;
export const GAIN = 1987 / 2048;
/** From a perfect reflector that fills the view, with all SPADs on. */
export const MCPS_AT_ONE_METRE = 7.7;
export const TARGET_TOTAL_MCPS = 40;
export const MAX_SPADS = 205;
export const MIN_SPADS = 3;
/** Light that bounced again arrives this far behind a surface. Its share grows with the distance, up to `FULL_BOUNCE_MM`. */
const BOUNCES_MM = [400, 700, 1000, 1300, 1600];
const FULL_BOUNCE_MM = 2500;
const GROUPS = 6;
const SAMPLES_PER_GROUP = 4;

/** Adds a pulse with soft edges and a tail, centred on `centre`, wrapping at the period. */
export function addPulse(rates: number[], centre: number, mcps: number, pulse: PulseShape, spreadBins: number): void {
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

interface Return {
  mm: number;
  depthMm: number;
  mcps: number;
}

/** The light of an image on each SPAD of the region, over what each would get if it were spread over all 16 columns. */
function lensGain([first, last]: [number, number], [left, right]: [number, number]): number {
  const shared = Math.max(0, Math.min(last, right) - Math.max(first, left) + 1);
  return (16 * shared) / ((last - first + 1) * (right - left + 1));
}

function returnsOf({ scene, ms, part, roiColumns }: Exposure): Return[] {
  const returns = objectsAt(scene, ms).flatMap(({ mm, reflectance = 0.5, fill = 1, depthMm = 0, columns }) => {
    const gain = part.lens && columns && roiColumns ? lensGain(columns, roiColumns) : 1;
    const mcps = (MCPS_AT_ONE_METRE * reflectance * fill * gain) / Math.max(mm / 1000, 0.03) ** 2;
    const again = (mcps * part.bounce * Math.min(mm / FULL_BOUNCE_MM, 1) ** 2) / BOUNCES_MM.length;
    const bounces = again ? BOUNCES_MM.map((furtherMm) => ({ mm: mm + furtherMm, depthMm, mcps: again })) : [];
    return [{ mm, depthMm, mcps }, ...bounces];
  });
  const windowMcps = part.crosstalkMcps + (scene.smudgeMcps ?? 0);
  if (windowMcps) returns.push({ mm: part.crosstalkMm, depthMm: 0, mcps: windowMcps });
  return returns;
}

/** The ambient light at the middle of the frame, and while each group of bins is exposed. */
function ambientOf({ scene: { ambientMcps = 0.1 }, ms, frameMs }: Exposure): [mcps: number, groups?: number[]] {
  if (typeof ambientMcps === 'number') return [ambientMcps];
  const groups = new Array<number>(GROUPS).fill(0);
  const samples = GROUPS * SAMPLES_PER_GROUP;
  for (let sample = 0; sample < samples; sample++) {
    const mcps = ambientMcps(ms + ((sample + 0.5) / samples - 0.5) * frameMs);
    groups[Math.floor(sample / SAMPLES_PER_GROUP)] += mcps / SAMPLES_PER_GROUP;
  }
  return [ambientMcps(ms), groups];
}

/** What the photon counters see. The chip switches SPADs off to keep the total rate in bounds. */
export function expose(exposure: Exposure): Light {
  const { part, binUs } = exposure;
  const mmPerBin = exposure.binNs * MM_PER_NS;
  const returns = returnsOf(exposure);
  const [ambientMcps, groups] = ambientOf(exposure);
  const total = returns.reduce((sum, { mcps }) => sum + mcps, ambientMcps);
  const wanted = (TARGET_TOTAL_MCPS / total) * (exposure.stream & 2 ? 1 - part.spadHunt : 1);
  const share = Math.max(Math.min(exposure.roiShare, wanted), MIN_SPADS / MAX_SPADS);

  const rates = new Array<number>(exposure.periodBins).fill(0);
  for (const { mm, depthMm, mcps } of returns) {
    const centre = exposure.zeroBins + (mm / GAIN - exposure.offsetMm) / mmPerBin;
    addPulse(rates, centre, mcps * share, part.pulse, depthMm / mmPerBin);
  }
  const ambient = ambientMcps * share * binUs;
  return {
    means: rates.map((mcps) => ambient + mcps * binUs * exposure.widthBins),
    ambient: ambient * part.ambientBinsGain,
    spads: share * MAX_SPADS,
    glow: groups?.map((mcps) => (mcps - ambientMcps) * share * binUs),
  };
}
