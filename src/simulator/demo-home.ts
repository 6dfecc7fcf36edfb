import type { SimulatedWiring } from './board.ts';
import type { SceneObject } from './scene.ts';

const LOOP_MS = 20_000;

const person = (...mm: [ms: number, mm: number][]): SceneObject => ({ mm, reflectance: 0.35, fill: 0.4 });

const Breath = { PerMinute: 14, DepthMm: 3, StepMs: 250 } as const;

/** The path of a chest at rest. */
function breathing(fromMs: number, toMs: number, mm: number): [ms: number, mm: number][] {
  return Array.from({ length: (toMs - fromMs) / Breath.StepMs + 1 }, (_, step) => {
    const ms = step * Breath.StepMs;
    return [fromMs + ms, mm + Breath.DepthMm * Math.sin((2 * Math.PI * Breath.PerMinute * ms) / 60_000)];
  });
}

/**
 * A sensor that looks down a hallway, and one across the kitchen door at its near end. Someone comes halfway and turns
 * back, then walks into the kitchen, and later comes out again. A third sensor faces a desk, where someone sits
 * still for a minute and a half. A fourth looks into a water butt that drains and fills.
 */
export const DEMO_WIRING: SimulatedWiring[] = [
  {
    xshut: 17,
    interrupt: 27,
    part: { uid: '00000000de300001', crosstalkMcps: 0.3 },
    scene: {
      loopMs: LOOP_MS,
      objects: [
        { mm: 2600, reflectance: 0.8 },
        person([1000, 2000], [2500, 1100], [4000, 2000]),
        person([6500, 2000], [8000, 800], [9000, 500]),
        person([14_400, 500], [15_400, 900], [17_000, 2000]),
      ],
    },
  },
  {
    xshut: 22,
    interrupt: 23,
    part: { uid: '00000000de300002', offsetErrorMm: 12, crosstalkMcps: 0.3 },
    scene: {
      loopMs: LOOP_MS,
      objects: [{ mm: 1500, reflectance: 0.6 }, person([8800, 600], [9600, 700]), person([13_800, 750], [14_600, 600])],
    },
  },
  {
    xshut: 24,
    interrupt: 25,
    part: { uid: '00000000de300003', crosstalkMcps: 0.3 },
    scene: {
      loopMs: 6 * LOOP_MS,
      objects: [
        { mm: 2200, reflectance: 0.6 },
        person([8000, 1800], ...breathing(10_000, 100_000, 700), [102_000, 1800]),
      ],
    },
  },
  {
    xshut: 5,
    interrupt: 6,
    part: { uid: '00000000de300004', crosstalkMcps: 0.3 },
    scene: {
      loopMs: 12 * LOOP_MS,
      objects: [
        {
          mm: [
            [0, 400],
            [8 * LOOP_MS, 900],
            [12 * LOOP_MS, 400],
          ],
          reflectance: 0.5,
        },
      ],
    },
  },
];

/** The configuration that goes with that wiring. */
export const DEMO_CONFIG = {
  bridge_id: 'demo',
  sensors: [
    {
      name: 'hallway',
      use: 'presence',
      xshut_pin: 17,
      interrupt_pin: 27,
      zones: [
        { name: 'near', min_mm: 200, max_mm: 1000, off_delay_s: 1 },
        { name: 'far', min_mm: 1000, max_mm: 2200, off_delay_s: 1 },
      ],
    },
    { name: 'desk', use: 'presence', xshut_pin: 24, interrupt_pin: 25 },
    { name: 'kitchen', use: 'door', xshut_pin: 22, interrupt_pin: 23 },
    {
      name: 'water',
      use: 'tank',
      xshut_pin: 5,
      interrupt_pin: 6,
      level: { empty_mm: 1000, full_mm: 200, litres: 200 },
    },
  ],
  doorways: [{ name: 'kitchen', outer: 'hallway', inner: 'kitchen' }],
};
