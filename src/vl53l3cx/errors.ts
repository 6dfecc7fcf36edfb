/** The errors and warnings of UM2778 table 5 that this driver can meet, without their `VL53LX_` prefix. */
const DRIVER_CODES = {
  ERROR_INVALID_PARAMS: -4,
  ERROR_NOT_SUPPORTED: -5,
  ERROR_RANGE_ERROR: -6,
  ERROR_TIME_OUT: -7,
  ERROR_MODE_NOT_SUPPORTED: -8,
  ERROR_CONTROL_INTERFACE: -13,
  ERROR_REF_SPAD_INIT: -16,
  ERROR_GPH_SYNC_CHECK_FAIL: -17,
  ERROR_XTALK_EXTRACTION_FAIL: -22,
  ERROR_XTALK_EXTRACTION_SIGMA_LIMIT_FAIL: -23,
  ERROR_OFFSET_CAL_NO_SAMPLE_FAIL: -24,
  WARNING_REF_SPAD_CHAR_NOT_ENOUGH_SPADS: -28,
  WARNING_REF_SPAD_CHAR_RATE_TOO_HIGH: -29,
  WARNING_REF_SPAD_CHAR_RATE_TOO_LOW: -30,
  WARNING_OFFSET_CAL_MISSING_SAMPLES: -31,
  WARNING_OFFSET_CAL_SIGMA_TOO_HIGH: -32,
  WARNING_OFFSET_CAL_RATE_TOO_HIGH: -33,
  WARNING_OFFSET_CAL_SPAD_COUNT_TOO_LOW: -34,
  WARNING_XTALK_MISSING_SAMPLES: -38,
} as const;

export type DriverCode = keyof typeof DRIVER_CODES;

export class DriverError extends Error {
  /** The manual's name, such as `VL53LX_ERROR_TIME_OUT`. */
  readonly code: string;
  /** The manual's number, such as -7. */
  readonly number: number;

  constructor(
    code: DriverCode,
    readonly detail: string,
    options?: ErrorOptions,
  ) {
    super(`${detail} (VL53LX_${code}, ${DRIVER_CODES[code]})`, options);
    this.code = `VL53LX_${code}`;
    this.number = DRIVER_CODES[code];
  }
}
