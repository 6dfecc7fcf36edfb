// Stories that need settings of their own, or light that is far from the usual.
import { TO_LEARN_S } from './household.ts';
import { alive, box, chair, ease, glass, place, room, SETTLE_S, TOWARDS_SENSOR } from './props.ts';
import { arriving, storyOf } from './sitters.ts';
import { cloth, movable } from './things.ts';

export const CONFIGURED = {
  /** A curtain sways in an ignored band, and covers half of the view of a sitter. */
  'ignored-curtain'(luck) {
    const { between, sign } = luck;
    const side = sign();
    const seat = { x: side * between(80, 160), y: between(1800, 2000), yaw: TOWARDS_SENSOR };
    const hanging = {
      x: -side * between(450, 520),
      y: 1000,
      width: 900,
      top: 2300,
      bottom: 200,
      swingMm: between(60, 100),
    };
    const curtain = { shapesAt: cloth(luck, hanging, (seconds) => ease((seconds - SETTLE_S / 2) / 3)) };
    const who = arriving(luck, 1600, SETTLE_S + between(0, TO_LEARN_S));
    who.enter({ x: side * Math.abs(who.door.x), y: 1700 });
    // A straight way keeps them out of the band.
    const front = { x: seat.x + side * 250, y: 1650 };
    who.walk(front, undefined, 0);
    who.sitDown(seat, between(1, 4), front);
    who.stay(200, 150).to(2, { sit: 0, bend: 0, y: front.y });
    who.walk({ x: side * Math.abs(who.door.x), y: 1700 }, undefined, 0);
    const sensor = { at: [0, 20, between(800, 1100)], pitchDeg: between(-4, 0) };
    const fixed = [...room(luck, { width: 6000, depth: 2600 }), ...place(chair(luck), seat)];
    const story = storyOf({ sensor, fixed }, [curtain, who], { config: { ignore: [{ min_mm: 750, max_mm: 1250 }] } });
    return { ...story, seconds: story.seconds + 60 };
  },

  /** A car parks with its windscreen under the sensor, where it returns nothing. The car is what counts as presence. */
  garage(luck) {
    const { between } = luck;
    const paint = between(0.05, 0.6);
    const shapes = [
      box([0, -700, 550], [880, 2150, 330], paint),
      box([0, -1450, 1400], [700, 850, 30], paint),
      glass([0, 0, 1150], [750, 680, 5], 0, -0.42),
    ];
    const car = movable(alive(shapes), { x: between(-150, 150), y: -2500 });
    car.moves.to(SETTLE_S).to(between(6, 12), { y: 3000 + between(-100, 100) });
    car.moves.to(240).to(between(6, 10), { y: -2500 });
    const sensor = { at: [0, 3000, between(2300, 2900)], pitchDeg: -90 };
    const fixed = room(luck, { width: 3500, depth: 5500, height: 3000 });
    const story = storyOf({ sensor, fixed }, [car], { config: { still_objects: 'hold', background_after_s: 0 } });
    return { ...story, seconds: story.seconds + 60 };
  },

  /** Someone in black, who returns about 0.03 Mcps, keeps moving at 1.5 m with nothing behind them. */
  'dim-mover'(luck) {
    const { between } = luck;
    const black = between(0.015, 0.02);
    const who = arriving(luck, 1600, SETTLE_S, { top: black, legs: black, skin: black });
    while (who.moves.now < 120) who.walk({ x: between(-120, 120), y: between(1400, 1800) }, between(150, 500));
    who.leave(who.door);
    const dusk = between(0.05, 0.3);
    const setting = { sensor: { at: [0, 20, between(1000, 1300)] }, fixed: [] };
    return storyOf(setting, [who], { ambientAt: () => dusk, seen: { deviance: 8 } });
  },
};
