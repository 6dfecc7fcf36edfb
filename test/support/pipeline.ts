import { loadConfig } from '../../src/config/load.ts';
import { Pipeline } from '../../src/pipeline/pipeline.ts';

/** A pipeline that ranges as a capture's header says, with these keys of a sensor's configuration. */
export const pipelineOf = (header, config = {}, snapshot = {}) =>
  new Pipeline(loadConfig({ preset: { sensors: [config] } }).sensors[0], snapshot, header);
