export * from '../storage/state.ts';
