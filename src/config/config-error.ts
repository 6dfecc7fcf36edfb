const MOST_LISTED = 50;

/** Everything that is wrong with a configuration, a line each. */
export class ConfigError extends Error {
  constructor(readonly lines: readonly string[]) {
    const more = lines.length > MOST_LISTED ? [`… and ${lines.length - MOST_LISTED} more`] : [];
    super(['The configuration cannot be used:', ...lines.slice(0, MOST_LISTED), ...more].join('\n  '));
  }
}
