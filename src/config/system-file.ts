/** The configuration that the service reads. */
export const SYSTEM_CONFIG_FILE = '/etc/tof2mqtt/config.yaml';
