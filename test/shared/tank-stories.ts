import { box } from '../../../shared/rooms/props.mjs';

const TOP = 3000;

/** A square tank with the sensor in its lid, and mostly a strut in the beam. `depthMm` is the surface's distance. */
export function tank({ between, chance, sign }, seconds) {
  const emptyMm = between(900, 2200);
  const depthMm = between(250, emptyMm);
  const half = Math.max(between(200, 600), 0.2 * emptyMm);
  const strutMm = between(150, 0.7 * emptyMm);
  const strut = box(
    [sign() * between(0.05, 0.25) * strutMm, 0, TOP - strutMm - 10],
    [between(5, 15), half, 10],
    between(0.2, 0.7),
  );
  const darkness = between(0.01, 0.2);
  return {
    ends: { empty_mm: Math.round(emptyMm), full_mm: 200 },
    depthMm,
    seconds,
    sensor: { at: [0, 0, TOP], pitchDeg: -90 + between(-3, 3) },
    fixed: [
      { form: 'walls', at: [0, 0, TOP / 2], half: [half, half, TOP / 2 + 10], reflectance: between(0.1, 0.8) },
      box([0, 0, TOP - depthMm - 5], [half, half, 5], between(0.15, 0.8)),
      ...(chance(0.7) ? [strut] : []),
    ],
    shapesAt: () => [],
    ambientAt: () => darkness,
  };
}
