import type { BandView } from '../views.ts';
import { STEP_MM } from './band-lane.ts';

/** A shorter stroke is a click, or a finger that begins to scroll. */
const LEAST_PIXELS = 8;

/** A band that is being drawn across a plot's area, with a mouse or a finger. */
export class Sketch {
  axisMm = 1;
  band: BandView | undefined;

  constructor(area: HTMLElement, onDrawn: (band: BandView) => void) {
    let fromX: number | undefined;
    const mmAt = (x: number): number => {
      const { left, width } = area.getBoundingClientRect();
      return Math.round((Math.min(1, Math.max(0, (x - left) / width)) * this.axisMm) / STEP_MM) * STEP_MM;
    };
    area.addEventListener('pointerdown', ({ button, clientX, pointerId, isPrimary }) => {
      if (button !== 0 || !isPrimary) return;
      fromX = clientX;
      area.setPointerCapture(pointerId);
    });
    area.addEventListener('pointermove', ({ clientX, isPrimary }) => {
      if (fromX === undefined || !isPrimary) return;
      const [min_mm, max_mm] = [mmAt(Math.min(fromX, clientX)), mmAt(Math.max(fromX, clientX))];
      this.band = Math.abs(clientX - fromX) >= LEAST_PIXELS ? { min_mm, max_mm } : undefined;
    });
    for (const type of ['pointerup', 'pointercancel']) {
      area.addEventListener(type, () => {
        if (this.band && type === 'pointerup') onDrawn(this.band);
        fromX = this.band = undefined;
      });
    }
  }
}
