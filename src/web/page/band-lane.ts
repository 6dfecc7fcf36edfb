import type { BandView } from '../views.ts';
import { isZone, type Band } from './bands.ts';
import { find, fromTemplate, setName, setText } from './dom.ts';

const EDGES = { min_mm: 'near edge', max_mm: 'far edge' } as const;
type Edge = keyof typeof EDGES;

export const STEP_MM = 10;
/** The steps of each key. Shift makes them ten times as large. */
const KEYS: Record<string, number> = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  PageDown: -10,
  PageUp: 10,
};
/** A held key sends one command when it rests, and not thirty a second. */
const KEY_REST_MS = 250;

interface Actions {
  move(edges: Partial<BandView>): Promise<void>;
  edit(): void;
}

function stateOf(band: Band): string {
  if (!isZone(band)) return '';
  return band.occupied === null ? 'unknown' : band.occupied ? 'occupied' : 'clear';
}

/** One band under the histogram, on its axis. Each has a lane of its own, as neighbours often share an edge. */
export class BandLane {
  readonly root = fromTemplate('lane');
  dragging = false;
  /** Where the user has put an edge, until the daemon has answered. */
  private readonly drafts: Partial<BandView> = {};
  private axisMm = 1;

  constructor(
    private inForce: Band,
    private readonly actions: Actions,
  ) {
    const { root } = this;
    const name = isZone(inForce) ? inForce.name : 'Ignored';
    root.setAttribute('aria-label', isZone(inForce) ? `Zone ${name}` : 'Ignored band');
    root.toggleAttribute('data-ignored', !isZone(inForce));
    setName(find(root, 'strong'), name);
    find(root, '.edit').setAttribute('aria-label', `Edit ${name}`);
    find(root, '.edit').addEventListener('click', () => actions.edit());
    for (const edge of Object.keys(EDGES) as Edge[]) {
      this.handleOf(edge).setAttribute('aria-label', `${name}, ${EDGES[edge]}`);
      this.followPointer(edge);
      this.followKeys(edge);
    }
  }

  /** Gives the band as it is shown. */
  show(inForce = this.inForce, axisMm = this.axisMm): Band {
    [this.inForce, this.axisMm] = [inForce, axisMm];
    const { root, band } = this;
    root.dataset.occupied = `${isZone(band) && band.occupied}`;
    setText(find(root, '.range'), `${band.min_mm} to ${band.max_mm} mm`);
    setText(find(root, '.state'), stateOf(band));
    for (const edge of Object.keys(EDGES) as Edge[]) {
      const handle = this.handleOf(edge);
      root.style.setProperty(`--${edge}`, `${100 * Math.min(1, band[edge] / axisMm)}%`);
      handle.setAttribute('aria-valuenow', `${band[edge]}`);
      handle.setAttribute('aria-valuemax', `${Math.max(axisMm, band[edge])}`);
      handle.setAttribute('aria-valuetext', `${band[edge]} mm`);
    }
    return band;
  }

  private get band(): Band {
    return { ...this.inForce, ...this.drafts };
  }

  private handleOf(edge: Edge): HTMLElement {
    return find(this.root, `[data-edge=${edge}]`);
  }

  private draft(edge: Edge, mm: number | undefined): void {
    if (mm === undefined) delete this.drafts[edge];
    else this.drafts[edge] = Math.max(0, mm);
    this.show();
  }

  /** The daemon alone judges the value. If it refuses, the edge springs back. */
  private async commit(edge: Edge): Promise<void> {
    const value = this.drafts[edge];
    if (value === undefined) return;
    await this.actions.move({ [edge]: value });
    if (this.drafts[edge] === value) this.draft(edge, undefined);
  }

  private followPointer(edge: Edge): void {
    const handle = this.handleOf(edge);
    let grab: { x: number; mm: number } | undefined;
    const release = (): void => {
      grab = undefined;
      this.dragging = false;
    };
    handle.addEventListener('pointerdown', ({ button, clientX, pointerId }) => {
      if (button !== 0) return;
      grab = { x: clientX, mm: Math.min(this.band[edge], this.axisMm) };
      this.dragging = true;
      handle.setPointerCapture(pointerId);
    });
    handle.addEventListener('pointermove', ({ clientX }) => {
      if (!grab) return;
      const mm = grab.mm + ((clientX - grab.x) / find(this.root, '.track').clientWidth) * this.axisMm;
      this.draft(edge, Math.min(this.axisMm, Math.round(mm / STEP_MM) * STEP_MM));
    });
    handle.addEventListener('pointerup', () => {
      release();
      void this.commit(edge);
    });
    handle.addEventListener('pointercancel', () => {
      release();
      this.draft(edge, undefined);
    });
  }

  private followKeys(edge: Edge): void {
    let timer: number | undefined;
    this.handleOf(edge).addEventListener('keydown', (event) => {
      if (!(event.key in KEYS) || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.draft(edge, this.band[edge] + KEYS[event.key] * STEP_MM * (event.shiftKey ? 10 : 1));
      clearTimeout(timer);
      timer = setTimeout(() => void this.commit(edge), KEY_REST_MS);
    });
  }
}
