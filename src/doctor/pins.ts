export { Pins } from '../bus/probe.ts';
