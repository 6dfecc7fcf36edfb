import { ball, box } from '../rooms/props.ts';

const TOP = 7000;

/**
 * A square tank with the sensor in its lid. `surface` is its distance, or gives that for each time. A `strutMm` crosses
 * the beam, `dew` is the reflectance of the drops on the window, and a `heapMm` rises from the surface.
 */
export function tank(luck, { seconds, emptyMm, fullMm = 200, surface, width, walls, reflectance, ...more }) {
  const { between, sign } = luck;
  const { strutMm, dew, heapMm, asideMm = 0, ambientMcps = between(0.01, 0.2) } = more;
  const half = width / 2;
  const surfaceAt = typeof surface === 'number' ? () => surface : surface;
  const fixed = [{ form: 'walls', at: [0, 0, TOP / 2], half: [half, half, TOP / 2 + 10], reflectance: walls }];
  if (strutMm) {
    const x = sign() * between(0.05, 0.25) * strutMm;
    fixed.push(box([x, 0, TOP - strutMm - 10], [between(5, 15), half, 10], between(0.2, 0.7)));
  }
  // Drops that cover a part of a window 30 mm away.
  for (let drop = 0; dew && drop < 12; drop++) {
    fixed.push(ball([asideMm + between(-8, 8), between(-8, 8), TOP - 30], [1.5, 1.5, 0.5], dew));
  }
  const content = (z) => [
    box([0, 0, z - 5], [half, half, 5], reflectance),
    ...(heapMm ? [ball([0, 0, z], [half, half, heapMm], reflectance)] : []),
  ];
  const moves = typeof surface !== 'number';
  return {
    level: { empty_mm: Math.round(emptyMm), full_mm: fullMm, litres: null, shape: 'upright' },
    percentAt: (at) =>
      Math.min(Math.max((100 * (emptyMm - surfaceAt(at) + (heapMm ?? 0) / 2)) / (emptyMm - fullMm), 0), 100),
    seconds,
    sensor: { at: [asideMm, 0, TOP], pitchDeg: -90 + between(-3, 3) },
    fixed: moves ? fixed : [...fixed, ...content(TOP - surface)],
    shapesAt: (at) => (moves ? content(TOP - surfaceAt(at)) : []),
    ambientAt: () => ambientMcps,
  };
}

/** What to give `tank` for one of any width, depth and surface. A third have dew, and some a strut. */
export function anyTank({ between, chance }) {
  const emptyMm = 700 * (6000 / 700) ** between(0, 1);
  const [surface, width] = [between(250, emptyMm), between(400, 2000)];
  return {
    emptyMm,
    surface,
    width,
    asideMm: chance(0.5) ? between(0, 0.3 * width) : 0,
    walls: between(0.05, 0.8),
    reflectance: chance(0.3) ? between(0.05, 0.15) : between(0.2, 0.8),
    strutMm: chance(0.3) ? between(150, 0.7 * emptyMm) : undefined,
    dew: chance(0.3) ? 0.002 * 50 ** between(0, 1) : undefined,
  };
}
