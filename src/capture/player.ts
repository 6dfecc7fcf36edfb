import { readSection } from '../config/section.ts';
import { SENSOR, type SensorConfig } from '../config/sensor-schema.ts';
import { levelJson } from '../level/level.ts';
import { Pipeline, rawFrameOf } from '../pipeline/pipeline.ts';
import { presenceJson } from '../presence/presence-json.ts';
import type { Measurement } from '../ranging/types.ts';
import type { CapturedFrame, CaptureHeader } from './format.ts';

/** Runs one capture through a pipeline of its own. */
export class Player {
  readonly pipeline: Pipeline;

  /** `settings` take the place of the capture's, and of its changes to them. */
  constructor(
    private readonly header: CaptureHeader,
    private readonly settings?: SensorConfig,
  ) {
    const inForce = settings ?? header.settings ?? readSection(SENSOR, {}, [], []);
    this.pipeline = new Pipeline(inForce, header.snapshot, header);
  }

  play({ ms, bytes, inputs }: CapturedFrame): Measurement {
    const { pipeline } = this;
    if (inputs) pipeline.apply(this.settings ? { ...inputs, settings: undefined } : inputs);
    return pipeline.process(rawFrameOf(bytes), ms).measurement;
  }

  /** Presence, zones and level after the newest frame, as the state has them. */
  get state(): Record<string, unknown> {
    const { reading, settings } = this.pipeline;
    return {
      ...presenceJson(reading?.presence, settings.zones),
      ...(!reading && !this.header.snapshot?.background && learningJson(settings)),
      ...levelJson(reading?.level, settings.level),
    };
  }
}

/** With no background, the first frames already belong to the learning, in which nobody is present. */
const learningJson = ({ zones }: SensorConfig): object => ({
  presence: false,
  motion: false,
  zones: Object.fromEntries(zones.map(({ name }) => [name, false])),
  learning_background: true,
});
