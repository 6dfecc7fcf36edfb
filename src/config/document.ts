import { isMap, isNode, isScalar, isSeq, Lexer, LineCounter, parseDocument, Parser, visit, type Document } from 'yaml';
import { messageOf, quote } from '../text/quote.ts';
import { ConfigError } from './config-error.ts';
import type { Path } from './section.ts';

export const MAX_NESTING = 16;
const MAX_ALIASES = 100;

/** The parser's own messages can quote the line, which may hold a password. */
const SYNTAX_FAULTS: Record<string, string> = {
  TAB_AS_INDENT: 'is indented with a tab, which YAML forbids. Use spaces',
  BAD_INDENT: 'is not indented like the other keys of its block, or a bracket before it is left open',
  BLOCK_AS_IMPLICIT_KEY: 'has a wrong indent, or a value with ": " in it that needs quotes',
  MULTILINE_IMPLICIT_KEY: 'lacks the colon and space after its key, or has a wrong indent',
  MISSING_CHAR: 'lacks a closing quote, a comma, or the colon and space after a key',
  MULTIPLE_DOCS: 'starts a second document. The file holds one',
  BAD_DQ_ESCAPE: 'has a backslash inside double quotes. Use single quotes',
};
const SPECIAL_START = 'has a value that starts with a character that is special in YAML. Put it in quotes';

export interface ConfigDocument {
  /** Every scalar is text as typed, so that a password of 007 stays 007. */
  value: unknown;
  /** The line of a key, or of the nearest thing around it that the file has. */
  lineOf(path: Path): number | undefined;
}

/** Looks at the depth token by token, since a parser would first build all of it. */
function offsetOfDeepNesting(text: string): number | undefined {
  const parser = new Parser();
  for (const token of new Lexer().lex(text)) {
    Array.from(parser.next(token));
    if (parser.stack.length > MAX_NESTING + 2) return parser.offset;
  }
  return undefined;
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

function offsetOf(node: unknown, [step, ...rest]: Path): number | undefined {
  const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
  const child = isSeq(node) && typeof step === 'number' ? node.items[step] : pair?.value;
  const start = pair?.key ?? child;
  return isNode(start) ? (offsetOf(child, rest) ?? start.range?.[0]) : undefined;
}

/** Parses YAML, and so JSON too. */
export function parseConfigText(text: string, source: string): ConfigDocument {
  const tooDeep = offsetOfDeepNesting(text);
  if (tooDeep !== undefined) {
    const line = text.slice(0, tooDeep).split('\n').length;
    throw new ConfigError([`${source}, line ${line}: is nested deeper than the limit of ${MAX_NESTING} levels`]);
  }

  const lineCounter = new LineCounter();
  const options = { schema: 'failsafe', merge: true, uniqueKeys: false, prettyErrors: false, lineCounter };
  const document = parseDocument(text, options);
  const faults = new Map<number, string>();
  const report = (offset = 0, message: string): void => {
    const { line } = lineCounter.linePos(offset);
    if (!faults.has(line)) faults.set(line, `${source}, line ${line}: ${message}`);
  };
  for (const { code, pos } of document.errors) {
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
    };
  } catch (error) {
    throw new ConfigError([`${source}: has aliases that cannot be expanded (${messageOf(error)})`]);
  }
}
