export { framesMissed } from './frame.ts';
