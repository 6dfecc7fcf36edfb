import { SMUDGE_MODES } from '../calibration/smudge.ts';
import { CROSSTALK_TARGET_MM } from '../calibration/steps.ts';
import { TANK_SHAPES } from '../level/level.ts';
import { STILL_OBJECTS } from '../presence/types.ts';
import { DEFAULT_TUNING, HISTORY_FRAMES } from '../ranging/types.ts';
import { DEFAULT_CHIP_SETTINGS, DISTANCE_MODES, FULL_ROI, TIMING_BUDGET_MS } from '../vl53l3cx/settings.ts';
import { address, boolean, choice, name, number, pin, roi, zeroOrNumber } from './formats.ts';
import { field, optional, required, type Section, type Values } from './section.ts';

export const MAX_ZONES = 16;
const distance = number(0, 10000, 'mm');
const delay = number(0, 86400, 's', 0.1);

export const ZONE = {
  name: required(name, 'The name of its occupancy entity.', { title: 'Name' }),
  min_mm: field(distance, 0, 'The near edge.', { label: 'near edge', title: 'Near edge' }),
  max_mm: required(distance, 'The far edge.', { label: 'far edge', title: 'Far edge' }),
  on_delay_s: field(delay, 0, 'How long it must be occupied to turn on.', { label: 'on delay', title: 'On delay' }),
  off_delay_s: field(delay, 2, 'How long it must be empty to turn off.', { label: 'off delay', title: 'Off delay' }),
  hysteresis_mm: field(number(0, 1000, 'mm'), 50, 'How far past an edge an object must go to be outside.', {
    label: 'hysteresis',
    title: 'Edge margin',
    advanced: true,
  }),
} satisfies Section;

export const IGNORED_BAND = {
  min_mm: field(distance, 0, 'The near edge.', { title: 'Near edge' }),
  max_mm: required(distance, 'The far edge.', { title: 'Far edge' }),
} satisfies Section;

export const LEVEL = {
  empty_mm: required(distance, 'The distance to the surface when the tank is empty.', { label: 'Empty at' }),
  full_mm: required(distance, 'The distance to the surface when it is full.', { label: 'Full at' }),
  litres: optional(
    number(0.1, 1_000_000, 'l', 0.1),
    'What it holds between the two. Without it there is only percent.',
    { title: 'Capacity', live: true },
  ),
  shape: field(
    choice(TANK_SHAPES),
    'upright',
    'An upright tank is equally wide at every height. A lying cylinder is round between the two distances.',
    { title: 'Shape', live: true, choices: { upright: 'Upright', lying_cylinder: 'Lying cylinder' } },
  ),
} satisfies Section;

export const USE_NAMES = ['presence', 'door', 'tank', 'parking', 'distance'] as const;
export type Use = (typeof USE_NAMES)[number];

export const DEFAULT_PACING = { intervalS: 1, changeMm: 10 } as const;

export const SENSOR = {
  name: field(name, 'sensor', 'Its name in Home Assistant and in topics.'),
  use: optional(choice(USE_NAMES), 'What the sensor is for. It picks the defaults and the entities.', {
    title: 'Use',
    live: true,
    choices: {
      presence: 'Presence',
      door: 'Counting at a door',
      tank: 'Tank level',
      parking: 'Parking',
      distance: 'Distance',
    } satisfies Record<Use, string>,
  }),
  bus: field(number(0, 255), 1, 'The N of `/dev/i2c-N`.'),
  address: optional(address, 'The address to give it: 0x29 if it is alone on its bus, else a free one from 0x30 up.'),
  xshut_pin: optional(pin, 'The pin that XSHUT is wired to. One sensor on each bus can do without.'),
  interrupt_pin: optional(pin, 'The pin that GPIO1 is wired to. Without it the sensor is polled.'),
  ranging: field(boolean, true, 'Whether it measures.', { label: 'Ranging', title: 'Measuring' }),
  distance_mode: field(
    choice([...DISTANCE_MODES, 'auto']),
    DEFAULT_CHIP_SETTINGS.distanceMode,
    '`short` bears the most light, `medium` reaches furthest, `long` uses least power, and `auto` follows the light.',
    { label: 'Distance mode', choices: { short: 'Short', medium: 'Medium', long: 'Long', auto: 'Auto' } },
  ),
  timing_budget_ms: field(
    number(TIMING_BUDGET_MS.min, TIMING_BUDGET_MS.max, 'ms'),
    DEFAULT_CHIP_SETTINGS.timingBudgetMs,
    'The time of one measurement. Longer is steadier and reaches further.',
    { label: 'Timing budget', title: 'Measuring time' },
  ),
  roi: field(
    roi,
    FULL_ROI,
    'The part of the 16 × 16 light detectors that is used. On a VL53L1X or VL53L1CB, which have a lens, it chooses a part of the view. On the others it only costs light.',
    { label: 'Region' },
  ),
  phasecal_patch_power: field(
    number(0, 3),
    DEFAULT_CHIP_SETTINGS.phasecalPatchPower,
    'How long the chip checks its own timing at each start. 2 is more accurate and costs 240 ms.',
    { label: 'Phase calibration power', title: 'Start-up check', advanced: true },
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
    'How many measurements are weighed together. More reach further, and fewer react sooner.',
    { label: 'History frames', title: 'Measurements combined', advanced: true },
  ),
  sigma_limit_mm: field(
    number(1, 1000, 'mm'),
    DEFAULT_TUNING.sigmaLimitMm,
    'An object whose distance is less certain than this is not valid.',
    { label: 'Sigma limit', title: 'Largest uncertainty', advanced: true },
  ),
  signal_limit_mcps: field(
    number(0, 100, 'Mcps', 0.01),
    DEFAULT_TUNING.signalLimitMcps,
    'An object with a weaker signal than this is not valid.',
    { label: 'Signal limit', title: 'Weakest signal', advanced: true },
  ),
  crosstalk_compensation: field(
    boolean,
    true,
    'Whether the glare of a cover glass (crosstalk) is removed, once it is calibrated.',
    {
      label: 'Crosstalk compensation',
      title: 'Remove cover glare',
    },
  ),
  smudge_correction: field(
    choice(SMUDGE_MODES, { off: 'none', no: 'none', false: 'none' }),
    'none',
    'Whether that glare is measured again while nothing is near: always, or once after each start.',
    {
      label: 'Smudge correction',
      title: 'Allow for a dirty cover',
      choices: { none: 'Off', continuous: 'Always', single: 'Once after each start' },
    },
  ),
  calibration_distance_mm: field(
    number(10, 2000, 'mm'),
    CROSSTALK_TARGET_MM,
    'The distance of the target for calibration.',
    { label: 'Calibration target distance' },
  ),
  on_delay_s: field(delay, 0, 'How long someone must be there to turn presence on.', { label: 'On delay' }),
  off_delay_s: field(delay, 2, 'How long nobody must be there to turn presence off.', { label: 'Off delay' }),
  still_objects: field(
    choice(STILL_OBJECTS),
    'forget',
    '`forget` drops most moved furniture within a minute. `hold` keeps it as presence until it becomes background.',
    { label: 'Still objects', choices: { forget: 'Forget', hold: 'Hold' } },
  ),
  background_after_s: field(
    number(0, 604800, 's', 0.1),
    14400,
    'Whatever shows no sign of life for this long becomes background. 0 is never.',
    { label: 'Background after' },
  ),
  publish_frames: field(
    boolean,
    false,
    'Whether every single measurement is sent to the broker, on the `frame` topic.',
    {
      label: 'Publish frames',
      title: 'Send every measurement',
      advanced: true,
    },
  ),
  publish_interval_s: field(
    number(0, 3600, 's', 0.1),
    DEFAULT_PACING.intervalS,
    'The least time between two updates. Presence and zones never wait for it.',
    { label: 'Publish interval', title: 'Time between updates' },
  ),
  publish_change_mm: field(distance, DEFAULT_PACING.changeMm, 'How far a distance must change to be sent.', {
    label: 'Publish change',
    title: 'Smallest change sent',
  }),
  level: { doc: 'Makes it a gauge for a tank or a silo.', ifGiven: LEVEL },
  zones: { doc: 'Named distance bands, each an occupancy entity.', title: 'zones', each: ZONE, most: MAX_ZONES },
  ignore: {
    doc: 'Distance bands in which nothing is presence.',
    title: 'ignored bands',
    each: IGNORED_BAND,
    most: MAX_ZONES,
  },
} satisfies Section;

/** Lists the keys that the user gave, of those whose default depends on the use. As a symbol it stays out of JSON. */
export const CHOSEN = Symbol('chosen');

export type SensorConfig = Values<typeof SENSOR> & { [CHOSEN]?: readonly string[] };
export type LevelConfig = Values<typeof LEVEL>;
export type ZoneConfig = Values<typeof ZONE>;
