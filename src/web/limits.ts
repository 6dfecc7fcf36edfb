/** What the web server grants, so that no client can take time or memory from the ranging. */
export const Limits = {
  Connections: 64,
  Viewers: 8,
  BodyBytes: 1024,
  CommandBurst: 40,
  CommandsPerSecond: 10,
  /** After these, one a second. */
  CaptureBurst: 4,
  /** After these, one in each interval: a report runs all of doctor's checks. */
  ReportBurst: 2,
  ReportMs: 10_000,
  /** For a request to arrive whole. */
  RequestMs: 10_000,
  /** For a viewer to take what it was sent. */
  StallMs: 10_000,
} as const;
