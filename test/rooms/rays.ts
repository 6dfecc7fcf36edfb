// Casts the sensor's beam into a room. Lengths are mm; x is to the right, y ahead and z up.
// A shape is { form: 'box' | 'ball' | 'walls', at, half, reflectance, yaw, pitch }. Walls are a box seen from inside.
import { MCPS_AT_ONE_METRE } from '../../src/simulator/optics.ts';

const HALF_POWER_DEG = 12.5;
const EDGE_DEG = 19;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
/** Nearer than this, a surface returns no more light. */
const NEAREST_MM = 30;

export const radians = (degrees) => (degrees * Math.PI) / 180;
const EDGE = Math.tan(radians(EDGE_DEG));

/** The right, ahead and up of something that is tipped back by `pitch` and then turned left by `yaw`, as nine numbers. */
export function axesOf(yaw, pitch, axes = new Float64Array(9)) {
  const cos = Math.cos(yaw);
  const sin = Math.sin(yaw);
  const level = Math.cos(pitch);
  const rise = Math.sin(pitch);
  axes[0] = cos;
  axes[1] = sin;
  axes[2] = 0;
  axes[3] = -sin * level;
  axes[4] = cos * level;
  axes[5] = rise;
  axes[6] = sin * rise;
  axes[7] = -cos * rise;
  axes[8] = level;
  return axes;
}

/** Points a beam. Pitch is negative when it looks down. */
export const aim = (light, { at, pitchDeg = 0, yawDeg = 0 }) =>
  Object.assign(light, { at, axes: axesOf(radians(yawDeg), radians(pitchDeg)) });

/** Rays on a spiral over the cone, in the sensor's own frame and from the lowest up, each with its share of the light. */
export function beam(sensor, count = 500) {
  const rays = Array.from({ length: count }, (_, ray) => {
    const degrees = EDGE_DEG * Math.sqrt((ray + 0.5) / count);
    const [off, around] = [radians(degrees), ray * GOLDEN_ANGLE];
    const [across, upward] = [Math.tan(off) * Math.cos(around), Math.tan(off) * Math.sin(around)];
    return { across, upward, ahead: Math.cos(off), power: 2 ** -((degrees / HALF_POWER_DEG) ** 4) };
  }).sort((a, b) => a.upward - b.upward);
  const column = (key) => Float64Array.from(rays, (ray) => ray[key]);
  const total = rays.reduce((sum, { power }) => sum + power, 0);
  const weights = column('power').map((power) => power / total);
  return aim({ count, across: column('across'), upward: column('upward'), ahead: column('ahead'), weights }, sensor);
}

/** What each ray meets first: how far away, the light that comes back, and the shape's place in the list that was cast. */
export class View {
  constructor(count) {
    this.all = new Float64Array(4 * count);
    [this.mm, this.mcps, this.reflectance, this.shape] = [0, 1, 2, 3].map((row) =>
      this.all.subarray(row * count, (row + 1) * count),
    );
    this.mm.fill(Infinity);
    this.shape.fill(-1);
  }

  copy(other) {
    this.all.set(other.all);
    return this;
  }
}

// The shape in hand, in the sensor's frame: its axes, its centre, and how far it reaches each way from there.
const [inRoom, own, centre, reach] = [9, 9, 3, 3].map((length) => new Float64Array(length));
/** The slopes of the rays that can meet it: left, right, lowest and highest. */
const slopes = new Float64Array(4);

/** Whether a shape may be in the beam. It becomes the shape in hand. */
export function inBeam({ at, axes }, shape) {
  const { half } = shape;
  for (let i = 0; i < 3; i++) {
    centre[i] = 0;
    for (let k = 0; k < 3; k++) centre[i] += (shape.at[k] - at[k]) * axes[3 * i + k];
  }
  const radius = Math.sqrt(half[0] ** 2 + half[1] ** 2 + half[2] ** 2);
  if (Math.sqrt(centre[0] ** 2 + centre[2] ** 2) - EDGE * centre[1] > radius * Math.sqrt(1 + EDGE ** 2)) return false;

  axesOf(shape.yaw ?? 0, shape.pitch ?? 0, inRoom);
  const round = shape.form === 'ball';
  for (let i = 0; i < 3; i++) {
    let sum = 0;
    for (let j = 0; j < 3; j++) {
      const along =
        inRoom[3 * j] * axes[3 * i] + inRoom[3 * j + 1] * axes[3 * i + 1] + inRoom[3 * j + 2] * axes[3 * i + 2];
      own[3 * j + i] = along;
      sum += round ? (along * half[j]) ** 2 : Math.abs(along * half[j]);
    }
    reach[i] = round ? Math.sqrt(sum) : sum;
  }
  const near = Math.max(centre[1] - reach[1], 1e-9);
  const far = centre[1] + reach[1];
  for (let i = 0; i <= 2; i += 2) {
    const low = centre[i] - reach[i];
    const high = centre[i] + reach[i];
    slopes[i] = low / (low < 0 ? near : far);
    slopes[i + 1] = high / (high > 0 ? near : far);
  }
  return far > 0 && slopes[0] < EDGE && slopes[1] > -EDGE && slopes[2] < EDGE && slopes[3] > -EDGE;
}

/** Draws shapes into a view, and returns it. It knows them by their place in the list, counted from `first`. */
export function cast(light, shapes, view = new View(light.count), first = 0) {
  for (let i = 0; i < shapes.length; i++) if (inBeam(light, shapes[i])) castShape(light, shapes[i], first + i, view);
  return view;
}

function firstAbove(sorted, value) {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function castShape({ across, upward, ahead, weights }, { form, half, reflectance }, index, view) {
  const a = half[0];
  const b = half[1];
  const c = half[2];
  // In the shape's own frame, scaled so that it is the unit ball or cube.
  for (let i = 0; i < 9; i++) own[i] /= half[(i / 3) | 0];
  const ox = -(own[0] * centre[0] + own[1] * centre[1] + own[2] * centre[2]);
  const oy = -(own[3] * centre[0] + own[4] * centre[1] + own[5] * centre[2]);
  const oz = -(own[6] * centre[0] + own[7] * centre[1] + own[8] * centre[2]);
  const outside = ox * ox + oy * oy + oz * oz - 1;
  const round = form === 'ball';
  const side = form === 'walls' ? 1 : -1;
  for (let ray = firstAbove(upward, slopes[2]), end = firstAbove(upward, slopes[3]); ray < end; ray++) {
    const u = across[ray];
    if (u < slopes[0] || u > slopes[1]) continue;
    const v = upward[ray];
    const dx = (own[0] * u + own[1] + own[2] * v) * ahead[ray];
    const dy = (own[3] * u + own[4] + own[5] * v) * ahead[ray];
    const dz = (own[6] * u + own[7] + own[8] * v) * ahead[ray];
    // `facing` is the cosine of the angle at which the ray lands.
    let mm, facing;
    if (round) {
      const square = dx * dx + dy * dy + dz * dz;
      const along = ox * dx + oy * dy + oz * dz;
      const rest = along * along - square * outside;
      if (rest <= 0) continue;
      mm = (-along - Math.sqrt(rest)) / square;
      facing = Math.sqrt(rest / (((ox + mm * dx) / a) ** 2 + ((oy + mm * dy) / b) ** 2 + ((oz + mm * dz) / c) ** 2));
    } else {
      const x = (side * Math.sign(dx || 1) - ox) / (dx || 1e-30);
      const y = (side * Math.sign(dy || 1) - oy) / (dy || 1e-30);
      const z = (side * Math.sign(dz || 1) - oz) / (dz || 1e-30);
      mm = side > 0 ? Math.min(x, y, z) : Math.max(x, y, z);
      if (Math.max(Math.abs(ox + mm * dx), Math.abs(oy + mm * dy), Math.abs(oz + mm * dz)) > 1 + 1e-9) continue;
      facing = Math.abs(mm === x ? a * dx : mm === y ? b * dy : c * dz);
    }
    if (!(mm > 0 && mm < view.mm[ray])) continue;
    view.mm[ray] = mm;
    view.mcps[ray] = (1e6 * MCPS_AT_ONE_METRE * weights[ray] * reflectance * facing) / Math.max(mm, NEAREST_MM) ** 2;
    view.reflectance[ray] = reflectance;
    view.shape[ray] = index;
  }
}
