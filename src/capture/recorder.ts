import { isDeepStrictEqual } from 'node:util';
import type { SensorConfig } from '../config/sensor-schema.ts';
import type { Inputs, Pipeline } from '../pipeline/pipeline.ts';
import type { Presence, Reason } from '../presence/types.ts';
import { roundOrNull } from '../ranging/numbers.ts';
import type { Cancel, Clock } from '../time/clock.ts';
import { frameLine, headerLine, type CapturedInputs, type CaptureHeader, type Label } from './format.ts';
import { Segment } from './segment.ts';

const MINUTE_MS = 60_000;
const Clip = { BeforeMs: 20_000, AfterMs: 10_000 } as const;
const MOST_CHANGES = 10;
/** With the segment that is being filled, a sensor stays under 2 MB. */
const MOST_BYTES = 1_800_000;

export interface PresenceChange {
  /** Counts up from 1. */
  id: number;
  ms: number;
  present: boolean;
  reason: Reason | null;
  /** Where someone is, or was last seen. */
  distanceMm: number | null;
}

type Span = readonly [fromMs: number, toMs: number];

const spanOf = ({ ms }: PresenceChange): Span => [ms - Clip.BeforeMs, ms + Clip.AfterMs];
const overlaps = ({ fromMs, toMs }: Segment, span: Span): boolean => toMs >= span[0] && fromMs <= span[1];

/** Keeps all that went into a pipeline in the last minute and around the latest changes of presence, as captures. */
export class Recorder {
  /** Oldest first. The last one began the present state. */
  changes: readonly PresenceChange[] = [];
  private segments: Segment[] = [];
  /** The JSON of the state after the newest frame, if the next frame opens a segment. */
  private opening: string | undefined;
  /** What has been applied since the newest frame, and the settings before that. */
  private pending: Inputs | undefined;
  private settings: SensorConfig;
  private newestMs = 0;
  private lastSeenMm: number | undefined;
  private readonly followers = new Set<(bytes: Buffer, ms: number, inputs?: CapturedInputs) => void>();

  constructor(
    private readonly pipeline: Pipeline,
    private readonly clock: Clock,
  ) {
    this.settings = pipeline.settings;
    this.opening = JSON.stringify(this.header());
  }

  /** Applies inputs to the pipeline, and keeps them. A command that is repeated between two frames is kept once. */
  apply(inputs: Inputs): void {
    this.pipeline.apply(inputs);
    const commands = [...(this.pending?.commands ?? []), ...(inputs.commands ?? [])];
    this.pending = { ...this.pending, ...inputs };
    if (commands.length > 0) this.pending.commands = commands.filter((each, at) => commands.lastIndexOf(each) === at);
  }

  /** Takes each frame after the pipeline has. */
  noteFrame(bytes: Buffer, ms: number): void {
    const inputs = this.takeInputs();
    this.newestMs = ms;
    const segment = this.opening ? this.open(this.opening) : this.segments[this.segments.length - 1];
    segment.add(bytes, ms, inputs);
    this.opening = segment.full && !this.pipeline.isMidLook(ms) ? JSON.stringify(this.header()) : undefined;
    if (this.followers.size > 0) for (const follower of this.followers) follower(bytes, ms, inputs);
  }

  /** Takes the presence of each reading, and gives the change if it is one. */
  notePresence({ present, reason, nearestMm }: Presence): PresenceChange | undefined {
    const last = this.changes.at(-1);
    this.lastSeenMm = nearestMm ?? (last?.present ? this.lastSeenMm : undefined);
    if (present === undefined || present === last?.present) return undefined;
    const distanceMm = roundOrNull(this.lastSeenMm);
    const change = { id: (last?.id ?? 0) + 1, ms: this.newestMs, present, reason: reason ?? null, distanceMm };
    this.changes = [...this.changes, change].slice(-MOST_CHANGES);
    return change;
  }

  /** The memory that the frames take. */
  get bytes(): number {
    return this.segments.reduce((total, { buffer }) => total + buffer.length, 0);
  }

  /** 60 to 70 s that end with the newest frame, however old that is. Undefined before the first frame. */
  lastMinute(): string | undefined {
    return this.capture(this.minute);
  }

  /** Undefined for a change that is no longer listed. */
  clip(id: number): string | undefined {
    const change = this.changes.find((each) => each.id === id);
    return change && this.capture(spanOf(change));
  }

  /**
   * The clips that a user's word bears on: the latest change that says otherwise, labelled from that change on, and the
   * last minute, of which only the end is known.
   */
  labelled(label: Label): { change?: string; minute?: string } {
    const disputed = this.changes.findLast(({ present }) => present !== (label === 'someone_here'));
    return {
      change: disputed && this.capture(spanOf(disputed), { label, ms: disputed.ms }),
      minute: this.capture(this.minute, { label, ms: this.newestMs }),
    };
  }

  /** Gives the lines of a capture that starts within a second, as they come. Its measurements replay exactly. */
  follow(onLine: (line: string) => void): Cancel {
    let headed = false;
    let startMs: number | undefined;
    const follower = (bytes: Buffer, ms: number, inputs?: CapturedInputs): void => {
      if (headed) return onLine(frameLine(ms - (startMs ??= ms), bytes, inputs));
      if (this.pipeline.isMidLook(ms)) return;
      headed = true;
      this.apply({ reload: true });
      onLine(headerLine({ ...(this.header() as CaptureHeader), startedAt: this.timeOfDay(ms) }));
    };
    this.followers.add(follower);
    return () => void this.followers.delete(follower);
  }

  private get minute(): Span {
    return [this.newestMs - MINUTE_MS, this.newestMs];
  }

  /** It lacks the recipe until ranging has started. */
  private header(): Partial<CaptureHeader> {
    const { measurer, settings, snapshot } = this.pipeline;
    return { ...measurer?.recipe, settings, snapshot };
  }

  private timeOfDay(ms: number): string {
    return new Date(Date.now() - (this.clock.now() - ms)).toISOString();
  }

  private takeInputs(): CapturedInputs | undefined {
    const { pending, settings: before } = this;
    this.pending = undefined;
    if (!pending?.settings) return pending;
    this.settings = pending.settings;
    const changed = Object.entries(pending.settings).filter(
      ([key, value]) => !isDeepStrictEqual(value, before[key as keyof SensorConfig]),
    );
    return { ...pending, settings: Object.fromEntries(changed) };
  }

  private open(header: string): Segment {
    const before = this.segments;
    this.prune();
    const spare = before.find((segment) => !this.segments.includes(segment));
    const segment = new Segment((before.at(-1)?.number ?? 0) + 1, this.newestMs, header, spare?.buffer);
    this.segments.push(segment);
    return segment;
  }

  /** Short of memory, the older clips go first, then the start of the last minute, then that of the newest clip. */
  private prune(): void {
    for (;;) {
      const clips = this.changes.map(spanOf);
      const inClip = (segment: Segment): boolean => clips.some((span) => overlaps(segment, span));
      this.segments = this.segments.filter((segment) => inClip(segment) || overlaps(segment, this.minute));
      if (this.bytes <= MOST_BYTES) return;
      const firstOutside = this.segments.findIndex((segment) => !inClip(segment));
      if (this.changes.length > 1) this.changes = this.changes.slice(1);
      else this.segments.splice(Math.max(firstOutside, 0), 1);
    }
  }

  private capture(span: Span, word?: { label: Label; ms: number }): string | undefined {
    const kept = this.segments.filter((segment) => overlaps(segment, span));
    // Pruning can leave a hole, which a capture must not span.
    const segments = kept.slice(kept.findLastIndex(({ number }, at) => number - 1 !== kept[at - 1]?.number));
    const frames = segments.flatMap((segment) => segment.frames()).filter(({ ms }) => ms <= span[1]);
    if (frames.length === 0) return undefined;
    const [{ ms: startMs, inputs: first }] = frames;
    const header = {
      ...first?.start,
      startedAt: this.timeOfDay(startMs),
      ...(word && { label: word.label, labelFromMs: Math.max(0, Math.floor(word.ms - startMs)) }),
      ...segments[0].header,
    };
    return headerLine(header) + frames.map(({ ms, bytes, inputs }) => frameLine(ms - startMs, bytes, inputs)).join('');
  }
}
