export { ConfigError } from './section.ts';
