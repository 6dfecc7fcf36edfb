// An hour in one room, so that a wrong verdict has time to do harm, or to be put right. Judge these by `wrongPct` and `dropped`.
import { resident, sitFor } from './household.ts';
import { lounge } from './plain.ts';
import { ball, chair, during, place, timeline, together, TOWARDS_SENSOR } from './props.ts';
import { pet } from './things.ts';

const HOUR_S = 3600;

export const EVENING = {
  /** Two people and a cat come and go. They sit very still on the sofa, shift a chair, and put a bag down. */
  evening(luck) {
    const { between, chance, sign } = luck;
    const { depth, ...setting } = lounge(luck);
    const [first, second] = [
      resident(luck, { x: 2200, y: depth - 1200 }),
      resident(luck, { x: -2200, y: depth - 1200 }),
    ];
    const cat = pet(luck, { x: -2200, y: depth - 700 });
    const [seat, leather] = [chair(luck), between(0.1, 0.7)];
    const parked = () => ({
      x: sign() * between(350, 650),
      y: between(1000, depth - 1100),
      yaw: TOWARDS_SENSOR + between(-1.5, 1.5),
    });
    const [seatMoves, bag] = [timeline(parked()), timeline({ x: 2200, y: depth - 500, z: 900 })];
    const visits = [];

    const episodes = [
      function pass() {
        first.walk(0, between(600, depth - 1100)).to(between(0, 10));
        first.walk(2200, depth - 1200);
      },
      function watchTelevision() {
        const [fromS, seconds] = [first.moves.now, between(400, 900)];
        sitFor(luck, first, { x: between(50, 200), y: depth - 400 }, seconds, 600);
        second.moves.until(fromS + between(10, 60));
        if (chance(0.5))
          sitFor(luck, second, { x: -between(330, 450), y: depth - 400 }, between(0.1, 0.5) * seconds, 60);
      },
      function shiftChair() {
        const to = parked();
        first.walk(seatMoves.last.x + 350, seatMoves.last.y);
        seatMoves.until(first.moves.now).to(2.5, to);
        first.moves.to(2.5, { x: to.x + 350, y: to.y }).to(between(0, 2));
        first.walk(2200, depth - 1200);
      },
      function leaveOrFetchBag() {
        const fetching = bag.last.x < 2000;
        const x = fetching ? bag.last.x : sign() * between(450, 600);
        const fromS = first.moves.now;
        first.walk(x, depth - 1050).to(0.6, { yaw: 0 });
        if (!fetching)
          bag
            .until(fromS + 0.3)
            .to(first.moves.now - bag.now, { x })
            .to(1.5, { z: 620 });
        first.moves.to(1, { lean: 250 }).to(1, { lean: 0 });
        if (fetching) bag.until(first.moves.now - 1).to(1, { z: 900 });
        first.walk(2200, depth - 1200);
        if (fetching) bag.to(first.moves.now - bag.now, { x: 2200 });
      },
      function catVisits() {
        const fromS = first.moves.now;
        cat.moves
          .until(fromS)
          .to(5, { x: -500 })
          .to(0.5, { x: between(-200, 200), z: 420 })
          .to(between(30, 120))
          .to(0.5, { x: -500, z: 0 })
          .to(5, { x: -2200 });
        visits.push([fromS, cat.moves.now]);
        first.moves.until(cat.moves.now);
      },
    ];
    first.moves.to(30);
    while (first.moves.now < HOUR_S) {
      luck.oneOf(episodes)();
      first.moves.to(between(100, 500));
    }
    const livingAt = together(first, second, cat);
    return {
      ...setting,
      shapesAt(seconds) {
        const { x, y, z } = bag.at(seconds);
        return [...place(seat, seatMoves.at(seconds)), ball([x, y, z], [200, 140, 200], leather), ...livingAt(seconds)];
      },
      seconds: first.moves.now,
      disturbed: true,
      eitherAt: during(...visits),
    };
  },
};
