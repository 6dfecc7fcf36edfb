import { SMUDGE_MODES } from '../calibration/smudge.ts';
import { CROSSTALK_TARGET_MM } from '../calibration/steps.ts';
import { STILL_OBJECTS, type PresenceOptions } from '../presence/types.ts';
import { DEFAULT_TUNING, HISTORY_FRAMES } from '../ranging/types.ts';
import { DEFAULT_CHIP_SETTINGS, DISTANCE_MODES, FULL_ROI, TIMING_BUDGET_MS } from '../vl53l3cx/settings.ts';
import { address, boolean, choice, name, number, pin, zeroOrNumber } from './formats.ts';
import { roi } from './roi-format.ts';
import { field, optional, required, type Section, type Values } from './section.ts';

export const MAX_ZONES = 16;
const distance = number(0, 10000, 'mm');
const delay = number(0, 86400, 's', 0.1);

export const ZONE = {
  name: required(name, 'The name of its occupancy entity.'),
  min_mm: field(distance, 0, 'The near edge.', { label: 'near edge' }),
  max_mm: required(distance, 'The far edge.', { label: 'far edge' }),
  on_delay_s: field(delay, 0, 'How long it must be occupied to turn on.', { label: 'on delay' }),
  off_delay_s: field(delay, 2, 'How long it must be empty to turn off.', { label: 'off delay' }),
  hysteresis_mm: field(number(0, 1000, 'mm'), 50, 'How far past an edge an object must go to be outside.', {
    label: 'hysteresis',
    advanced: true,
  }),
} satisfies Section;

export const IGNORED_BAND = {
  min_mm: field(distance, 0, 'The near edge.'),
  max_mm: required(distance, 'The far edge.'),
} satisfies Section;

export const LEVEL = {
  empty_mm: required(distance, 'The distance to the surface when the tank is empty.', { label: 'Empty at' }),
  full_mm: required(distance, 'The distance to the surface when it is full.', { label: 'Full at' }),
  litres: optional(
    number(0.1, 1_000_000, 'l', 0.1),
    'What it holds between the two. Without it there is only percent.',
  ),
} satisfies Section;

export const DEFAULT_PACING = { intervalS: 1, changeMm: 10 } as const;

export const SENSOR = {
  name: field(name, 'sensor', 'Its name in Home Assistant and in topics.'),
  bus: field(number(0, 255), 1, 'The N of `/dev/i2c-N`.'),
  address: optional(address, 'The address to give it: 0x29 if it is alone on its bus, else a free one from 0x30 up.'),
  xshut_pin: optional(pin, 'The pin that XSHUT is wired to. One sensor on each bus can do without.'),
  interrupt_pin: optional(pin, 'The pin that GPIO1 is wired to. Without it the sensor is polled.'),
  ranging: field(boolean, true, 'Whether it ranges.', { label: 'Ranging' }),
  distance_mode: field(
    choice([...DISTANCE_MODES, 'auto']),
    DEFAULT_CHIP_SETTINGS.distanceMode,
    '`short` bears the most light, `medium` reaches furthest, `long` uses least power, and `auto` follows the light.',
    { label: 'Distance mode' },
  ),
  timing_budget_ms: field(
    number(TIMING_BUDGET_MS.min, TIMING_BUDGET_MS.max, 'ms'),
    DEFAULT_CHIP_SETTINGS.timingBudgetMs,
    'The time of one frame. Longer is steadier and reaches further.',
    { label: 'Timing budget' },
  ),
  roi: field(
    roi,
    FULL_ROI,
    'The region of interest on the 16 × 16 grid. A smaller one costs light, and is not known to narrow the view.',
    {
      label: 'Region',
    },
  ),
  phasecal_patch_power: field(
    number(0, 3),
    DEFAULT_CHIP_SETTINGS.phasecalPatchPower,
    'A longer phase calibration at each start. 2 is more accurate and costs 240 ms.',
    { label: 'Phase calibration power', advanced: true },
  ),
  recalibrate_every_s: field(
    zeroOrNumber(5, 86400, 's'),
    300,
    'How often ranging restarts, in a quiet moment, to undo the drift that warmth causes. Sooner while the part warms up. 0 is never.',
    { label: 'Recalibrate every', advanced: true },
  ),
  history_frames: field(
    number(HISTORY_FRAMES.min, HISTORY_FRAMES.max),
    DEFAULT_TUNING.historyFrames,
    'How many frames are weighed together. More reach further, and fewer react sooner.',
    { label: 'History frames', advanced: true },
  ),
  sigma_limit_mm: field(
    number(1, 1000, 'mm'),
    DEFAULT_TUNING.sigmaLimitMm,
    'An object whose distance is less certain than this is not valid.',
    { label: 'Sigma limit', advanced: true },
  ),
  signal_limit_mcps: field(
    number(0, 100, 'Mcps', 0.01),
    DEFAULT_TUNING.signalLimitMcps,
    'An object with a weaker signal than this is not valid.',
    { label: 'Signal limit', advanced: true },
  ),
  crosstalk_compensation: field(boolean, true, 'Whether the calibrated crosstalk is removed.', {
    label: 'Crosstalk compensation',
  }),
  smudge_correction: field(
    choice(SMUDGE_MODES, { off: 'none', no: 'none', false: 'none' }),
    'none',
    'Whether crosstalk is measured again while nothing is near: always, or once after each start.',
    { label: 'Smudge correction' },
  ),
  calibration_distance_mm: field(
    number(10, 2000, 'mm'),
    CROSSTALK_TARGET_MM,
    'The distance of the target for calibration.',
    {
      label: 'Calibration target distance',
    },
  ),
  on_delay_s: field(delay, 0, 'How long someone must be there to turn presence on.', { label: 'On delay' }),
  off_delay_s: field(delay, 2, 'How long nobody must be there to turn presence off.', { label: 'Off delay' }),
  still_objects: optional(
    choice(STILL_OBJECTS),
    '`forget` drops moved furniture within a minute, and `hold` keeps it for `background_after_s`. ' +
      'The default is `forget`, or `hold` where that time is set.',
    { label: 'Still objects' },
  ),
  background_after_s: field(
    number(0, 604800, 's', 0.1),
    14400,
    'Whatever shows no sign of life for this long becomes background. 0 is never.',
    { label: 'Background after' },
  ),
  publish_frames: field(boolean, false, 'Whether every measurement is published on the `frame` topic.', {
    label: 'Publish frames',
    advanced: true,
  }),
  publish_interval_s: field(
    number(0, 3600, 's', 0.1),
    DEFAULT_PACING.intervalS,
    'The least time between two states. Presence and zones never wait for it.',
    { label: 'Publish interval' },
  ),
  publish_change_mm: field(distance, DEFAULT_PACING.changeMm, 'How far a distance must change to be published.', {
    label: 'Publish change',
  }),
  level: { doc: 'Makes it a gauge for a tank or a silo.', ifGiven: LEVEL },
  zones: { doc: 'Named distance bands, each an occupancy entity.', each: ZONE, most: MAX_ZONES },
  ignore: { doc: 'Distance bands in which nothing is presence.', each: IGNORED_BAND, most: MAX_ZONES },
} satisfies Section;

export type SensorConfig = Values<typeof SENSOR>;
export type LevelConfig = Values<typeof LEVEL>;
export type ZoneConfig = Values<typeof ZONE>;

/** Whoever has chosen a time for still objects wants them held for it. */
export const stillObjectsOf = (config: SensorConfig): PresenceOptions['stillObjects'] =>
  config.still_objects ?? (config.background_after_s === SENSOR.background_after_s.default ? 'forget' : 'hold');
