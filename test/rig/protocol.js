import { getSystemErrorMap } from 'node:util';

// From shim.c, linux/i2c-dev.h and linux/gpio.h.
export const [OPEN, REQUEST_LINES, READ, WRITE, SEEK, IOCTL, TRANSFER] = [0, 1, 2, 3, 4, 5, 6];
export const [REQUEST_BYTES, REPLY_BYTES, OWN_ADDRESS] = [32, 24, 0xffff];
export const [I2C_RETRIES, I2C_TIMEOUT, I2C_SLAVE, I2C_FUNCS, I2C_SLAVE_FORCE] = [0x701, 0x702, 0x703, 0x705, 0x706];
export const [CHIP_INFO, LINE_INFO, SET_CONFIG, GET_VALUES, SET_VALUES] = [
  0x8044b401, 0xc100b405, 0xc110b40d, 0xc010b40e, 0xc010b40f,
];
export const [USED, ACTIVE_LOW, INPUT, OUTPUT, RISING, FALLING] = [1, 2, 4, 8, 16, 32];
export const [OPEN_DRAIN, OPEN_SOURCE, PULL_UP, PULL_DOWN, NO_BIAS, REALTIME] = [64, 128, 256, 512, 1024, 2048];
export const EDGES = { none: 0, rising: RISING, falling: FALLING, both: RISING | FALLING };
export const ERRNO = Object.fromEntries([...getSystemErrorMap()].map(([number, [name]]) => [name, -number]));

/** CLOCK_MONOTONIC in ms: the same in every process. */
export const now = () => Number(process.hrtime.bigint()) / 1e6;

/** Fails the client's system call. */
export function refuse(code) {
  throw Object.assign(new Error(code), { refusal: ERRNO[code] });
}

const LOG_LENGTH = 10000;

export function record(log, entry) {
  if (log.push(entry) > LOG_LENGTH) log.shift();
}
