import { EventEmitter } from 'node:events';
import { CALIBRATION_VERSION, isCalibration, type Calibration } from '../calibration/calibration.ts';
import { COUNTS_FILE, ROOMS_FILE, type DoorwayCounts } from '../counting/counters.ts';
import { LAYOUT_FILE, type ListChanges } from '../counting/layout.ts';
import { BACKGROUND_VERSION, isStoredBackground, type StoredBackground } from '../presence/stored.ts';
import { isMapping } from '../text/mapping.ts';
import { ClipStore } from './clips.ts';
import { StateFile, type StateFormat } from './state-file.ts';

/** A setting that was changed while running, and what the configuration said at the time. */
export interface StoredSetting {
  value: unknown;
  configured: unknown;
}

/** Everything in `state_dir`. Calibration goes by the chip's unique id, and the rest by slugs. */
export class State extends EventEmitter<{ status: [] }> {
  readonly identity: StateFile<string>;
  /** The topics that this bridge has published under and not yet cleared, and the entities that it announced as disabled. */
  readonly announced: StateFile<string[]>;
  readonly addresses: StateFile<number>;
  readonly settings: StateFile<StoredSetting>;
  readonly backgrounds: StateFile<StoredBackground>;
  readonly counts: StateFile<DoorwayCounts>;
  readonly rooms: StateFile<number>;
  readonly layout: StateFile<ListChanges>;
  readonly calibrations: StateFile<Calibration>;
  readonly files: StateFile<unknown>[] = [];
  readonly clips: ClipStore;

  /** With `readOnly`, nothing is written but what is committed outright, as a calibration is. */
  constructor(folder: string, warn: (message: string) => void, { readOnly = false } = {}) {
    super();
    this.clips = new ClipStore(folder);
    const open = <T>(format: StateFormat<T>): StateFile<T> => {
      const file = new StateFile(folder, format, warn, readOnly, () => this.emit('status'));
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
      isEntry: (value): value is number =>
        Number.isInteger(value) && (value as number) >= 0 && (value as number) < 0x80,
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
    this.counts = open(COUNTS_FILE);
    this.rooms = open(ROOMS_FILE);
    this.layout = open(LAYOUT_FILE);
    this.calibrations = open({
      file: 'calibration.json',
      version: CALIBRATION_VERSION,
      isEntry: isCalibration,
      precious: true,
    });
  }

  /** Why a change is not on disk, while that is so. `status` tells when it changes. */
  get fault(): string | undefined {
    return this.files.find(({ unsaved }) => unsaved)?.unsaved;
  }

  /** Waits for every write, and tries again those that have failed. */
  async flush(): Promise<void> {
    await Promise.all([...this.files, this.clips].map((each) => each.flush()));
  }
}
