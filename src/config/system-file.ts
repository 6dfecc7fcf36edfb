export { SYSTEM_CONFIG_FILE } from './schema.ts';
