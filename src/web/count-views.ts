import type { DoorwayCounter, RoomCounter } from '../counting/counters.ts';
import { isCrossing, OUTCOMES } from '../counting/outcome.ts';
import type { Bridge } from '../daemon/bridge.ts';
import { sameName } from '../text/slug.ts';
import type { DoorwayView, RoomView } from './views.ts';

type Named = readonly { name: string }[];

const namesOf = (all: Named): string[] => all.map(({ name }) => name);

/** The file may refer to a thing by any spelling of its name. */
const spelt = (all: Named, given: string | null): string | null =>
  namesOf(all).find((name) => given !== null && sameName(name, given)) ?? null;

export function doorwayView({ name, slug, counts, config, watchers, room, walks }: DoorwayCounter): DoorwayView {
  return {
    name,
    slug,
    ...counts,
    outer: spelt(watchers, config.outer),
    inner: spelt(watchers, config.inner),
    sensor: spelt(watchers, config.sensor),
    facing: config.facing,
    watchers: namesOf(watchers),
    room: room?.name ?? null,
    walks: walks.map(({ id, ms, outcome }) => ({
      id,
      uptime_ms: Math.round(ms),
      counted: isCrossing(outcome),
      message: OUTCOMES[outcome],
    })),
  };
}

export function roomView(
  { name, slug, counts, config, watchers, seenBy }: RoomCounter,
  { counting }: Bridge,
): RoomView {
  const list = (all: Named, given: string[]): string[] => given.flatMap((each) => spelt(all, each) ?? []);
  return {
    name,
    slug,
    count: counts.count,
    inside_of: list(counting.doorways, config.inside_of),
    outside_of: list(counting.doorways, config.outside_of),
    sensors: list(watchers, config.sensors),
    expire_after_s: config.expire_after_s,
    watchers: namesOf(watchers),
    seen_by: namesOf(seenBy),
  };
}
