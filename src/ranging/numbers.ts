export const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

export const square = (value: number): number => value * value;

export const modulo = (value: number, period: number): number => value - period * Math.floor(value / period);

/** To the nearest 1 / `steps`. Adding zero turns −0 into 0. */
export const round = (value: number, steps = 1): number => Math.round(value * steps) / steps + 0;

/** For JSON, which has no undefined. */
export const roundOrNull = (value: number | undefined): number | null => (value === undefined ? null : round(value));
