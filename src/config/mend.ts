import { isDeepStrictEqual } from 'node:util';
import { parseDocument } from 'yaml';

const TAB_WIDTHS = [2, 4, 8];
const FENCE = /^[ \t]*(`{3,}|~{3,})[ \t]*(\w+[ \t]*)?$/gm;
const INVISIBLE = '\\u200b\\u2060\\ufeff';
/** What web pages and word processors put in place of a space, and characters that take no room at all. */
const ODD_SPACE = `[\\u00a0\\u2000-\\u200a\\u202f\\u3000${INVISIBLE}]`;
const GAP = `(?:[ \\t]|${ODD_SPACE})`;
/** A line's indent and dashes, then any key with the gap up to its colon, and the gap after that. */
const LINE_START = new RegExp(`^((?:${GAP}|-(?=${GAP}))*)(?:([\\w-]+)${GAP}*:(${GAP}*))?`, 'gm');
const QUOTED = `"[^"\\n]*"|'[^'\\n]*'`;
const LINE_END = new RegExp(`${QUOTED}|(?<!${GAP})${GAP}+(?=#|$)`, 'gm');
/** A line with a list or a mapping in brackets, and the gaps around its marks. */
const FLOW_LINE = /^ *(?:- +)*(?:[\w-]+: +)?[[{].*$/gm;
const FLOW_GAP = new RegExp(`${QUOTED}|(?<=[[{,:])${GAP}+|(?<!${GAP})${GAP}+(?=[\\]},:])`, 'g');

const plainSpaces = (text: string): string =>
  text.replace(new RegExp(`[${INVISIBLE}]`, 'g'), '').replace(new RegExp(ODD_SPACE, 'g'), ' ');
const unlessQuoted = (part: string): string => (/^["']/.test(part) ? part : plainSpaces(part));

/** Mends the spaces that give a line its shape. Inside a value they are the user's. */
function mendSpaces(text: string): string {
  return text
    .replace(LINE_START, (_, indent: string, key: string | undefined, gap: string) =>
      key === undefined ? plainSpaces(indent) : `${plainSpaces(indent)}${key}:${plainSpaces(gap)}`,
    )
    .replace(LINE_END, unlessQuoted)
    .replace(FLOW_LINE, (line) => line.replace(FLOW_GAP, unlessQuoted));
}

function expandTabs(text: string, width: number): string {
  return text.replace(/^[ \t]+/gm, (indent) =>
    [...indent].reduce((done, each) => done + ' '.repeat(each === '\t' ? width - (done.length % width) : 1), ''),
  );
}

/** Undefined if the text is not valid. */
function meaningOf(text: string): unknown {
  const document = parseDocument(text, { schema: 'failsafe', uniqueKeys: false, logLevel: 'silent' });
  try {
    return document.errors.length > 0 ? undefined : document.toJS({ mapAsMap: true });
  } catch {
    return undefined;
  }
}

/** A tab is as wide as an editor shows it. It is taken if every usual width that gives valid YAML gives the same. */
function mendTabs(text: string): string {
  if (!/^ *\t/m.test(text) || meaningOf(text) !== undefined) return text;
  const readings = TAB_WIDTHS.map((width) => expandTabs(text, width))
    .map((spaced) => ({ spaced, meaning: meaningOf(spaced) }))
    .filter(({ meaning }) => meaning !== undefined);
  const agree = readings.length > 0 && readings.every(({ meaning }) => isDeepStrictEqual(meaning, readings[0].meaning));
  return agree ? readings[0].spaced : text;
}

/** Undoes what pasting and editors do to YAML, where it can mean only one thing. Every line keeps its number. */
export const mendConfigText = (text: string): string => mendTabs(mendSpaces(text).replace(FENCE, ''));
