export * from '../pipeline/options.ts';
