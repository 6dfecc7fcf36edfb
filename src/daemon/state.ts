import { CALIBRATION_VERSION, isCalibration, type Calibration } from '../calibration/calibration.ts';
import { BACKGROUND_VERSION, isStoredBackground, type StoredBackground } from '../presence/stored.ts';
import { StateFile, type StateFormat } from '../storage/state-file.ts';
import { isMapping } from '../text/mapping.ts';

/** A setting that was changed while running, and what the configuration said at the time. */
export interface StoredSetting {
  value: unknown;
  configured: unknown;
}

export interface Counts {
  count: number;
  entered: number;
  left: number;
}

const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;

/** Everything in `state_dir`. Calibration goes by the chip's unique id, and the rest by slugs. */
export class State {
  readonly identity: StateFile<string>;
  /** The topics that this bridge has published under, and not yet cleared. */
  readonly announced: StateFile<string[]>;
  readonly addresses: StateFile<number>;
  readonly settings: StateFile<StoredSetting>;
  readonly backgrounds: StateFile<StoredBackground>;
  readonly counts: StateFile<Counts>;
  readonly rooms: StateFile<number>;
  readonly calibrations: StateFile<Calibration>;
  private readonly files: { flush(): Promise<void> }[] = [];

  /** With `readOnly`, nothing is written but what is committed outright, as a calibration is. */
  constructor(folder: string, warn: (message: string) => void, { readOnly = false } = {}) {
    const open = <T>(format: StateFormat<T>): StateFile<T> => {
      const file = new StateFile(folder, format, warn, readOnly);
      this.files.push(file);
      return file;
    };
    this.identity = open({ file: 'bridge.json', version: 1, isEntry: (value) => typeof value === 'string' });
    this.announced = open({
      file: 'announced.json',
      version: 1,
      isEntry: (value): value is string[] => Array.isArray(value) && value.every((each) => typeof each === 'string'),
    });
    this.addresses = open({
      file: 'addresses.json',
      version: 1,
      isEntry: (value): value is number => isCount(value) && value < 0x80,
    });
    this.settings = open({
      file: 'settings.json',
      version: 1,
      isEntry: (value): value is StoredSetting => isMapping(value) && 'value' in value && 'configured' in value,
    });
    this.backgrounds = open({
      file: 'backgrounds.json',
      version: BACKGROUND_VERSION,
      since: 1,
      isEntry: isStoredBackground,
    });
    this.counts = open({
      file: 'counts.json',
      version: 1,
      isEntry: (value): value is Counts => isMapping(value) && [value.count, value.entered, value.left].every(isCount),
    });
    this.rooms = open({ file: 'rooms.json', version: 1, isEntry: isCount });
    this.calibrations = open({
      file: 'calibration.json',
      version: CALIBRATION_VERSION,
      isEntry: isCalibration,
      precious: true,
    });
  }

  async flush(): Promise<void> {
    await Promise.all(this.files.map((file) => file.flush()));
  }
}
