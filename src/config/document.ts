import { isMap, isNode, isScalar, isSeq, Lexer, LineCounter, parseDocument, Parser, visit, type Document } from 'yaml';
import { messageOf, quote } from '../text/quote.ts';
import { mendConfigText } from './mend.ts';
import { ConfigError, type Path } from './section.ts';

const MAX_NESTING = 16;
const MAX_ALIASES = 100;

/** The parser's own messages can quote the line, which may hold a password. */
const SYNTAX_FAULTS: Record<string, string> = {
  BAD_INDENT: 'is not indented like the other keys of its block, or a bracket before it is left open',
  BLOCK_AS_IMPLICIT_KEY: 'has a wrong indent, or a value with ": " in it that needs quotes',
  MULTILINE_IMPLICIT_KEY: 'lacks the colon and space after its key, or has a wrong indent',
  MISSING_CHAR: 'lacks a closing quote, a comma, or the colon and space after a key',
  MULTIPLE_DOCS: 'starts a second document. The file holds one',
  BAD_DQ_ESCAPE: 'has a backslash inside double quotes. Use single quotes',
};
const TAB_FAULT = 'is indented with a tab, and how deep that is cannot be told. Use spaces';
const SPECIAL_START = 'has a value that starts with a character that is special in YAML. Put it in quotes';

/** A mistake in one of these shows only as a refused login. */
const LOGIN_KEYS = ['username', 'password', 'token'];
const CURLY_QUOTES = 'has curly quotes, which YAML takes as part of the value. Use straight ones';

export interface ConfigDocument {
  /** Every scalar is text as typed, so that a password of 007 stays 007. */
  value: unknown;
  /** The line of a key, or of the nearest thing around it that the file has. */
  lineOf(path: Path): number | undefined;
  /** Whether a key has no value but one such as `#hash`, which YAML takes for a comment. */
  lostToComment(path: Path): boolean;
}

/** Looks at the depth token by token, since a parser would first build all of it. */
function refuseDeepNesting(text: string, source: string): void {
  const parser = new Parser();
  for (const token of new Lexer().lex(text)) {
    Array.from(parser.next(token));
    if (parser.stack.length <= MAX_NESTING + 2) continue;
    const line = text.slice(0, parser.offset).split('\n').length;
    throw new ConfigError([`${source}, line ${line}: is nested deeper than the limit of ${MAX_NESTING} levels`]);
  }
}

function findAmbiguities(document: Document, report: (offset: number | undefined, message: string) => void): void {
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<unknown>();
      for (const { key } of items) {
        if (!isScalar(key)) report(isNode(key) ? key.range?.[0] : undefined, 'has a key that is not a word');
        else if (seen.has(key.value)) report(key.range?.[0], `has the duplicate key ${quote(key.value)}. Keep one`);
        else seen.add(key.value);
      }
    },
    Pair(_, { key, value }) {
      if (!isScalar(key) || !LOGIN_KEYS.includes(String(key.value)) || !isScalar(value)) return;
      if (
        value.type === 'PLAIN' &&
        /^[\u201c\u201d\u201e\u2018\u2019].*[\u201c\u201d\u2018\u2019]$/.test(String(value.value))
      )
        report(key.range?.[0], CURLY_QUOTES);
    },
    Alias(_, alias, ancestors) {
      const target = alias.resolve(document);
      if (!target || ancestors.includes(target)) report(alias.range?.[0], SPECIAL_START);
    },
    Scalar(key, scalar) {
      if (key === 'key' || scalar.type !== 'PLAIN') return;
      if (scalar.tag ?? (scalar.anchor && !scalar.value)) {
        report(scalar.range?.[0], scalar.tag === '!secret' ? 'uses !secret. Use password_file' : SPECIAL_START);
      }
      if (/^(|~|null|Null|NULL)$/.test(String(scalar.value))) scalar.value = null;
    },
  });
}

/** Lines that make the parser trip over their neighbours too, or only over those. JSON may be indented with tabs. */
function culpritsIn(text: string): [offset: number, message: string][] {
  const find = (pattern: RegExp, message: string): [number, string][] =>
    Array.from(text.matchAll(pattern), ({ index }) => [index, message]);
  return [
    ...(/^\s*[[{]/.test(text) ? [] : find(/^ *\t[ \t]*[^\s#]/gm, TAB_FAULT)),
    ...find(/^[ \t]*\/[/*]/gm, 'has a comment that starts with a slash. Start it with #'),
  ];
}

function offsetOf(node: unknown, [step, ...rest]: Path): number | undefined {
  const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
  const child = isSeq(node) && typeof step === 'number' ? node.items[step] : pair?.value;
  const start = pair?.key ?? child;
  return isNode(start) ? (offsetOf(child, rest) ?? start.range?.[0]) : undefined;
}

/** Parses YAML, and so JSON too. */
export function parseConfigText(typed: string, source: string): ConfigDocument {
  refuseDeepNesting(typed, source);
  const text = mendConfigText(typed);
  if (text !== typed) refuseDeepNesting(text, source);

  const lineCounter = new LineCounter();
  const options = { schema: 'failsafe', merge: true, uniqueKeys: false, prettyErrors: false, lineCounter };
  const document = parseDocument(text, options);
  const faults = new Map<number, string>();
  const report = (offset = 0, message: string): void => {
    const { line } = lineCounter.linePos(offset);
    if (!faults.has(line)) faults.set(line, `${source}, line ${line}: ${message}`);
  };
  const culprits = document.errors.length > 0 ? culpritsIn(text) : [];
  for (const [offset, message] of culprits) report(offset, message);
  for (const { code, pos } of culprits.length > 0 ? [] : document.errors) {
    const special = /^(BAD_SCALAR_START|BAD_ALIAS|TAG_RESOLVE_FAILED)$/.test(code);
    report(pos[0], SYNTAX_FAULTS[code] ?? (special ? SPECIAL_START : 'is not valid YAML or JSON'));
  }
  if (faults.size === 0) findAmbiguities(document, report);
  if (faults.size > 0) throw new ConfigError([...faults.values()]);

  try {
    return {
      value: document.toJS({ maxAliasCount: MAX_ALIASES }),
      lineOf(path) {
        const offset = offsetOf(document.contents, path);
        return offset === undefined ? undefined : lineCounter.linePos(offset).line;
      },
      lostToComment(path) {
        const offset = document.hasIn(path) ? offsetOf(document.contents, path) : undefined;
        return offset !== undefined && /^[^:\n]*:[ \t]+#\S/.test(text.slice(offset));
      },
    };
  } catch (error) {
    throw new ConfigError([`${source}: has aliases that cannot be expanded (${messageOf(error)})`]);
  }
}
