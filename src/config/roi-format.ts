export { roiEdge } from './formats.ts';
