import { isFrameFault, type Measurement } from './types.ts';

/** In kcps per SPAD. Cover glasses return 5 to 19. The state holds from one level on and until another. */
const COVERED_KCPS = { from: 40, until: 30 };
/** Cover glasses appear at 37 to 48 mm. */
const WINDOW_MM = 60;
/** A film that lets light through returns less than this. More is a surface, whose distance speaks for itself. */
const OPAQUE_KCPS = 1000;
/** Longer than a wipe or a passing sleeve. */
const LASTING_MS = 3000;

/** All the light from the window and what clings to it, in kcps per SPAD. Ranging makes an object of a bright film. */
export function windowKcpsOf({ objects, effectiveSpads, crosstalkKcpsPerSpad }: Measurement): number {
  let total = crosstalkKcpsPerSpad;
  for (const object of objects) {
    const kcps = (1000 * object.signalMcps) / effectiveSpads;
    if (object.distanceMm <= WINDOW_MM && kcps < OPAQUE_KCPS && !isFrameFault(object)) total += kcps;
  }
  return total;
}

export const isCovered = (kcps: number): boolean => kcps >= COVERED_KCPS.from;

export const coveredText = (kcps: number): string =>
  `its window is covered: it sends back ${kcps.toFixed(0)} kcps per SPAD, where a cover glass gives 5 to 19, ` +
  'and that costs reach. Peel off any shipping film, wipe it, and see that the enclosure is clear of the beam';

/** Whether the window has been covered for a while. */
export class WindowMonitor {
  covered = false;
  kcps = 0;
  private dissentSince: number | undefined;

  update(measurement: Measurement, ms: number): void {
    this.kcps = windowKcpsOf(measurement);
    const covered = this.covered ? this.kcps > COVERED_KCPS.until : isCovered(this.kcps);
    this.dissentSince = covered === this.covered ? undefined : (this.dissentSince ?? ms);
    if (this.dissentSince === undefined || ms - this.dissentSince < LASTING_MS) return;
    [this.covered, this.dissentSince] = [covered, undefined];
  }
}
