import { pin as pinFormat, Refusal, scalar, type Format } from '../config/formats.ts';
import { gpio } from '../doctor/finding.ts';
import { pinRules } from '../hardware/pin-rules.ts';

/** A list of pins that may be driven beside these buses. */
export function xshutPins(buses: number[]): Format<number[]> {
  return scalar('BCM numbers with commas between them, such as 17, 22', (typed) => {
    const words = typed.replace(/(gpio|bcm) /gi, '$1').split(/[\s,]+/);
    const pins = words.filter(Boolean).map((word) => pinFormat.parse(word));
    if (!pins.every((pin) => pin !== undefined)) return undefined;
    for (const pin of pins) {
      const refusal = pinRules(buses)(pin);
      if (refusal) throw new Refusal(`${gpio(pin)} ${refusal}`);
    }
    return [...new Set(pins)];
  });
}
