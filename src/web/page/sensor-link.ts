import type { SensorView } from '../views.ts';
import type { Daemon } from './daemon.ts';
import type { Outcome } from './dialog.ts';

/** One sensor, as the parts of its card reach it. */
export class SensorLink {
  constructor(
    readonly daemon: Daemon,
    /** The newest. */
    public view: SensorView,
  ) {}

  send(action: string, body?: object): Outcome {
    return this.daemon.send(`sensors/${this.view.slug}/${action}`, body);
  }

  set(path: string, value: unknown): Outcome {
    return this.send(`set/${path}`, { value });
  }

  download(path: string, time?: Date): Outcome {
    const { slug } = this.view;
    return this.daemon.download(`sensors/${slug}/${path}`, slug, 'jsonl', time);
  }

  /** The distances that it is sure of, nearest first. */
  get distancesMm(): number[] {
    const objects = (this.daemon.live && this.view.reading?.objects) || [];
    return objects.filter(({ valid }) => valid).map(({ distance_mm }) => distance_mm);
  }

  get whatIsSeen(): string {
    const { daemon, view, distancesMm } = this;
    if (!daemon.live) return '';
    if (!view.reading)
      return view.state === 'offline' ? 'The sensor is offline.' : 'The sensor is not ranging just now.';
    return distancesMm.length > 0
      ? `The sensor now reads ${distancesMm.join(' and ')} mm.`
      : 'The sensor now sees nothing.';
  }
}
