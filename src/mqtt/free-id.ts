export { startMqtt } from './service.ts';
