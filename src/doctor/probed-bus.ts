export { ProbedBus } from '../bus/probe.ts';
