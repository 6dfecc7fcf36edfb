import type { BandView, SensorView, ZoneView } from '../views.ts';
import type { Send } from './daemon.ts';

/** A zone, or a band that is ignored, which has no name. */
export type Band = ZoneView | BandView;

export const isZone = (band: Band): band is ZoneView => 'slug' in band;

type Keys = Partial<BandView & { name: string }>;
type Outcome = ReturnType<Send>;

/** Makes, changes and deletes one sensor's bands. Each command gives the reason if it was not carried out. */
export class BandCommands {
  /** Those in force. */
  bands: Pick<SensorView, 'zones' | 'ignore'> = { zones: [], ignore: [] };

  constructor(private readonly send: Send) {}

  get freeName(): string {
    let number = 1;
    while (this.bands.zones.some(({ slug }) => slug.toLowerCase() === `zone_${number}`)) number++;
    return `Zone ${number}`;
  }

  /** With no name, it is a band to ignore. */
  add(keys: Keys): Outcome {
    return 'name' in keys ? this.set('add_zone', keys) : this.set('ignore', [...this.bands.ignore, keys]);
  }

  addHere(): Outcome {
    return this.set('add_zone_here', this.freeName);
  }

  change(band: Band, keys: Keys): Outcome {
    return isZone(band) ? this.set(`zones/${band.slug}`, keys) : this.replaceIgnored(band, { ...band, ...keys });
  }

  remove(band: Band): Outcome {
    return isZone(band) ? this.set('remove_zone', band.name) : this.replaceIgnored(band);
  }

  private async replaceIgnored(band: BandView, ...replacement: BandView[]): Outcome {
    const { ignore } = this.bands;
    const index = ignore.findIndex(({ min_mm, max_mm }) => min_mm === band.min_mm && max_mm === band.max_mm);
    return index < 0
      ? 'the band was changed meanwhile'
      : this.set('ignore', ignore.toSpliced(index, 1, ...replacement));
  }

  private set(path: string, value: unknown): Outcome {
    return this.send(`set/${path}`, { value });
  }
}
