export { storeChanges, withStoredSettings } from '../config/stored-settings.ts';
