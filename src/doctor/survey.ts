export type { Sighting } from './trial.ts';
