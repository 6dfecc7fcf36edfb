import { isIP } from 'node:net';
import { isMapping } from '../text/mapping.ts';
import { slugOf } from '../text/slug.ts';
import { FULL_ROI, isValidRoi, type Roi } from '../vl53l3cx/settings.ts';

/** Says why a value or a command was not taken. */
export class Refusal extends Error {
  constructor(
    message: string,
    /** The same for the live view, with labels where the message has keys. */
    readonly plain = message,
  ) {
    super(message);
  }
}

export type Control =
  | { kind: 'number'; min: number; max: number; step: number; unit?: string }
  | { kind: 'select'; options: readonly string[] }
  | { kind: 'switch' };

/** How a value is read, from a file, the environment, a flag or a command alike. Scalars arrive as text. */
export interface Format<T> {
  /** Completes the sentence "must be …". */
  allowed: string;
  /** The same for the live view, which does not show the key and so not its unit. */
  range?: string;
  /** Undefined if the value is not allowed. */
  parse(value: unknown): T | undefined;
  /** How a user interface offers it. */
  control?: Control;
}

export function scalar<T>(allowed: string, parse: (text: string) => T | undefined, control?: Control): Format<T> {
  const isScalar = (value: unknown): value is string | number | boolean =>
    ['string', 'number', 'boolean'].includes(typeof value);
  return { allowed, control, parse: (value) => (isScalar(value) ? parse(String(value)) : undefined) };
}

/** A step of 1 takes whole numbers only. The unit may follow the number. */
export function number(min: number, max: number, unit?: string, step = 1): Format<number> {
  const pattern = new RegExp(`^([+-]?(?:\\d+\\.?\\d*|\\.\\d+)(?:e[+-]?\\d+)?)\\s*(?:${unit ?? ''})?$`, 'i');
  const parse = (text: string): number | undefined => {
    const value = Number(pattern.exec(text.trim())?.[1]) + 0;
    return value >= min && value <= max && (step < 1 || Number.isInteger(value)) ? value : undefined;
  };
  const allowed = `a ${step < 1 ? '' : 'whole '}number from ${min} to ${max}`;
  const range = unit ? `${allowed} ${unit}` : allowed;
  return { ...scalar(allowed, parse, { kind: 'number', min, max, step, unit }), range };
}

/** For a period, where 0 is never and a very short one would do harm. */
export function zeroOrNumber(min: number, max: number, unit: string): Format<number> {
  const [any, nonZero] = [number(0, max, unit), number(min, max, unit)];
  const parse = (text: string): number | undefined => (any.parse(text) === 0 ? 0 : nonZero.parse(text));
  return { ...scalar(`0, or ${nonZero.allowed}`, parse, any.control), range: `0, or ${nonZero.range}` };
}

export function choice<const T extends string>(options: readonly T[], aliases: Record<string, T> = {}): Format<T> {
  const words = new Map([...options.map((option): [string, T] => [option, option]), ...Object.entries(aliases)]);
  const parse = (text: string): T | undefined => words.get(text.trim().toLowerCase());
  return scalar(`one of ${options.join(', ')}`, parse, { kind: 'select', options });
}

export const boolean: Format<boolean> = scalar(
  'true or false (also yes, no, on, off)',
  (text) =>
    /^(true|yes|on|1)$/i.test(text.trim()) ? true : /^(false|no|off|0)$/i.test(text.trim()) ? false : undefined,
  { kind: 'switch' },
);

const isPlain = (text: string, most: number): boolean =>
  text.length > 0 && text.length <= most && !/\p{Cc}/u.test(text);

/** Kept exactly as typed. */
export const text: Format<string> = scalar('text of at most 4096 characters on one line', (typed) =>
  isPlain(typed, 4096) ? typed : undefined,
);

export const name: Format<string> = scalar('a name of at most 64 characters, with a letter or digit', (typed) => {
  const tidy = typed.trim().normalize('NFC');
  return isPlain(tidy, 64) && /[A-Za-z0-9]/.test(slugOf(tidy)) ? tidy : undefined;
});

const MOST_NAMES = 32;

export const names: Format<string[]> = {
  allowed: `a name, or a list of at most ${MOST_NAMES}`,
  parse(value) {
    const parsed = [value].flat().map((each) => name.parse(each));
    return parsed.length <= MOST_NAMES && parsed.every((each) => each !== undefined) ? parsed : undefined;
  },
};

export const topic: Format<string> = scalar('an MQTT topic without +, # or a leading $', (typed) => {
  const tidy = typed.trim().replace(/\/+$/, '');
  return isPlain(tidy, 128) && !/[+#\p{Noncharacter_Code_Point}]|^\$/u.test(tidy) ? tidy : undefined;
});

export const pin: Format<number> = scalar('a BCM pin number from 0 to 53, such as 17 or GPIO17', (typed) =>
  number(0, 53).parse(typed.trim().replace(/^(gpio|bcm)[ _]?/i, '')),
);

export const address: Format<number> = scalar('a 7-bit I2C address from 0x08 to 0x77', (typed) => {
  const value = /^(0x[0-9a-f]+|\d+)$/i.test(typed.trim()) ? Number(typed) : NaN;
  if (value === 0x52) {
    throw new Refusal("0x52 is ST's 8-bit form of the address that Linux calls 0x29. Write 0x29, or choose another");
  }
  return value >= 0x08 && value <= 0x77 ? value : undefined;
});

export const ipAddress: Format<string> = scalar('an IP address', (typed) =>
  isIP(typed.trim()) ? typed.trim() : undefined,
);

const SCHEMES: Record<string, string> = {
  'mqtt:': 'mqtt:',
  'tcp:': 'mqtt:',
  'mqtts:': 'mqtts:',
  'ssl:': 'mqtts:',
  'tls:': 'mqtts:',
  'ws:': 'ws:',
  'wss:': 'wss:',
};

export const brokerUrl: Format<string> = scalar(
  'a host, or a URL that starts with mqtt://, mqtts://, ws:// or wss://',
  (typed) => {
    const given = typed.trim();
    const full = given.includes('://') ? given : `${given.endsWith(':8883') ? 'mqtts' : 'mqtt'}://${given}`;
    const url = URL.canParse(full) ? new URL(full) : undefined;
    // An @ after the host means that a password's / ? or # cut the URL short, and the rest would pass as a path.
    const cut = url ? /@/.test(url.pathname + url.search + url.hash) : given.includes('@');
    if (cut || /%(?![0-9a-f]{2})/i.test(given)) {
      throw new Refusal('has a login with characters that a URL cannot hold. Use mqtt.username and mqtt.password');
    }
    if (!url?.hostname || !(url.protocol in SCHEMES)) return undefined;
    return SCHEMES[url.protocol] + url.href.slice(url.protocol.length);
  },
);

export const roiEdge = number(0, 15);

/** An edge that is left out is that of the whole grid. */
export const roi: Format<Roi> = {
  allowed: 'left, top, right and bottom from 0 to 15, with right ≥ left + 3 and top ≥ bottom + 3',
  range: 'at least 4 wide and 4 high, with each edge from 0 to 15',
  parse(value) {
    if (!isMapping(value)) return undefined;
    const region = { ...FULL_ROI };
    for (const [edge, given] of Object.entries(value)) {
      if (!Object.hasOwn(region, edge)) return undefined;
      region[edge as keyof Roi] = roiEdge.parse(given) ?? NaN;
    }
    return isValidRoi(region) ? region : undefined;
  },
};
