import type { BandView, ZoneView } from '../views.ts';

/** A zone, or a band that is ignored, which has no name. */
export type Band = ZoneView | BandView;

export const isZone = (band: Band): band is ZoneView => 'slug' in band;

/** Gives ignored bands ids that last, so that a lane or a form stays with its band when others come and go. */
export class IgnoredIds {
  private known: [id: string, band: BandView][] = [];
  private count = 0;

  of(bands: readonly BandView[]): [id: string, band: BandView][] {
    const unclaimed = new Map(this.known);
    const claim = (id: string | undefined): string | undefined => (id && unclaimed.delete(id) ? id : undefined);
    const unmoved = bands.map(({ min_mm, max_mm }) =>
      claim([...unclaimed].find(([, band]) => band.min_mm === min_mm && band.max_mm === max_mm)?.[0]),
    );
    // In a list of the same length, other edges in the same place are a band that has moved.
    const moved = (index: number): string | undefined =>
      bands.length === this.known.length ? claim(this.known[index][0]) : undefined;
    return (this.known = bands.map((band, index) => [
      unmoved[index] ?? moved(index) ?? `ignored ${this.count++}`,
      band,
    ]));
  }
}
