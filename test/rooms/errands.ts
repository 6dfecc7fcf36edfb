// What a person does in a drawn story. An errand makes the furniture that it needs, which is then there from the start.
import { carry, holdUp, rolledFrom } from './figure.ts';
import { apart, ball, box, chair, heading, offset, place, TOWARDS_SENSOR } from './props.ts';
import { bed, leaf, luggage, movable, sofa, table } from './things.ts';

/** The heights at which the beam must pass to see something. */
const HEIGHTS = { standing: [400, 1650], sitting: [450, 1200], lying: [450, 800], things: [50, 1200] };
export const restS = ({ between }) => 4 * 8 ** between(0, 1);

/** One person's errands. Each leaves them standing or away, and does nothing if the room has no place for it. */
export function errands(luck, set, who) {
  const { between, chance, oneOf, sign } = luck;
  const { moves } = who;
  const anyWay = () => between(0, 2 * Math.PI);
  const lying = [];
  let companion;

  /** A place by whoever they came for, be it beside, before or behind them, or else anywhere. */
  const spotFor = (heights, fits = () => true) =>
    (companion && set.spot(heights, (spot) => fits(spot) && apart(spot, companion) < 1100)) || set.spot(heights, fits);

  /** Brings them into the room, if they are away, as far as the last turn before a spot. */
  function approach(spot) {
    if (!moves.last.away) return;
    const [start, ...turns] = companion?.wayIn ?? set.wayOut(spot).reverse();
    who.wayIn = [start, ...turns];
    who.enter(start);
    for (const turn of turns) who.walk(turn);
  }

  function goTo(spot) {
    approach(spot);
    return who.walk(spot);
  }

  /** Goes to within reach of a spot, from any side, and faces it. */
  function goBy(spot, mm = between(400, 600)) {
    const sides = Array.from({ length: 8 }, () => offset({ ...spot, yaw: anyWay() }, mm));
    goTo(sides.find((side) => set.inside(side)) ?? sides[0]);
    return who.face(heading(moves.last, spot));
  }

  function leave() {
    if (moves.last.away) return;
    const way = set.wayOut(moves.last);
    for (const turn of way.slice(0, -1)) who.walk(turn);
    who.leave(way.at(-1));
  }

  function rest() {
    const [{ x, y }, fromS] = [moves.last, moves.now];
    who.stay(restS(luck), oneOf([2, 6, 20, Infinity, Infinity]));
    set.rests.push({ x, y, fromS, toS: moves.now });
  }

  /** Sits down, and may then change their place or their look. A chair of their `own` rolls. */
  function sitAWhile(seat, own) {
    const changes = [who.resettle, who.resettle, () => set.add(holdUp(luck, who, restS(luck)))];
    const roll = () => {
      const to = rolledFrom(luck, own.moves.last);
      if (set.inside(to)) who.roll(own, to);
    };
    approach(seat);
    who.sitDown(seat);
    rest();
    for (let count = oneOf([0, 0, 1, 1, 2]); count > 0; count--) {
      oneOf(own ? [...changes, roll, roll, roll] : changes)();
      rest();
    }
  }

  /** A seat that faces any way in which there is room to stand before it, and half of the time the sensor's. */
  function seatAt(spot) {
    const yaws = Array.from({ length: 8 }, () => (chance(0.5) ? TOWARDS_SENSOR + between(-1, 1) : anyWay()));
    const yaw = yaws.find((yaw) => set.inside(offset({ ...spot, yaw }, 450), 200)) ?? TOWARDS_SENSOR;
    return set.take({ x: spot.x, y: spot.y, yaw });
  }

  const askew = (seat) => ({
    ...offset(seat, between(-350, 100), between(-250, 250)),
    yaw: seat.yaw + between(-1.3, 1.3),
  });
  const roomy = (spot) => !set.inReach || spot.y > 1300;

  /** Where a thing can stand in the beam: on the floor, or on a table that is put there. */
  function shelfAt({ x, y, z }) {
    const top = z < 450 ? 0 : Math.min(z - 150, 900);
    if (top) set.fixed.push(...place(table(luck, top, [300, 220]), { x, y, yaw: anyWay() }));
    return set.take({ x, y, z: top });
  }

  const grip = () =>
    chance(0.5) ? { z: between(750, 1000) } : { ahead: 50, right: sign() * 380, z: between(200, 500) };
  const stoop = ({ z }) => who.reach(between(0.7, 1.6), z ? between(0.1, 0.6) : between(0.7, 1.4));

  /** Carries a thing from `fromS` on to a place, and puts it down there. */
  function deliver(thing, to, fromS, graspS) {
    goBy(to);
    carry(thing, who, fromS, { ...grip(), graspS });
    thing.moves.to(stoop(to).now - thing.moves.now, to);
    moves.to(between(0, 1));
    who.straighten();
    lying.push(thing);
  }

  /** Picks up what they brought before, or something that has been there all along. */
  function pickUp() {
    const spot = !lying.length && spotFor(HEIGHTS.things);
    const thing = spot ? set.add(movable(luggage(luck), shelfAt(spot))) : lying.pop();
    if (!thing) return {};
    goBy(thing.moves.last);
    const fromS = stoop(thing.moves.last).now;
    who.straighten();
    return { thing, fromS };
  }

  function swing(door, yaw) {
    who.reach(0.5);
    door.moves.until(moves.now).to(between(0.8, 3), { yaw });
    // Some push it and walk on.
    return who.straighten(chance(0.6) ? door.moves.now - moves.now : 0.4);
  }

  const all = {
    pass() {
      const spot = spotFor(HEIGHTS.standing);
      if (spot) goTo(spot);
    },

    /** They may then sink to the floor. */
    stand() {
      const spot = spotFor(HEIGHTS.standing);
      if (!spot) return;
      goTo(spot);
      if (chance(0.6)) who.face(anyWay());
      if (chance(0.3)) who.reach(between(0.7, 2), between(0.3, 1.4));
      else if (chance(0.15)) moves.to(between(1, 2), { sit: 1, seatMm: between(150, 300), bend: between(0.3, 0.7) });
      rest();
      if (chance(0.15)) {
        const bend = chance(0.5) ? between(-0.2, 0.6) : -between(1.2, 1.55);
        moves.to(between(0.8, 3), { sit: 1, seatMm: 20, stretch: 1, bend });
        rest();
      }
      who.straighten();
    },

    /** The chair may be pulled up and pushed back, stand at a desk, or be left with a coat on it. */
    chair() {
      const spot = spotFor(HEIGHTS.sitting);
      if (!spot) return;
      const seat = seatAt(spot);
      const [pulled, pushed] = [chance(0.4), chance(0.5)];
      const own = set.add(movable(chair(luck), pulled ? askew(seat) : seat));
      if (chance(0.3)) set.fixed.push(...place(table(luck), { ...offset(seat, 650), yaw: seat.yaw }));
      if (pulled) {
        goBy(own.moves.last);
        own.moves.until(who.reach(0.5).now).to(between(1, 3), seat);
        if (chance(0.5)) who.straighten(own.moves.now - moves.now);
      }
      sitAWhile(seat, own);
      const [risingS, left] = [moves.now, own.moves.last];
      who.getUp();
      if (pushed) own.moves.until(chance(0.6) ? risingS : moves.now).to(between(1, 2.5), askew(left));
      else if (chance(0.3)) {
        const wool = [ball([0, 0, 0], [between(200, 280), between(60, 130), between(250, 400)], between(0.08, 0.7))];
        const coat = movable(wool, { ...offset(moves.last, -60), z: 1150, yaw: left.yaw });
        const offS = moves.now;
        coat.moves.until(offS).to(between(1, 2), { ...offset(left, -150), z: 780 });
        who.face(heading(moves.last, left));
        set.add({ shapesAt: (seconds) => (seconds < offS ? [] : coat.shapesAt(seconds)) });
      }
      moves.until(own.moves.now);
    },

    sofa() {
      const spot = !set.sofaSeats.length && spotFor(HEIGHTS.sitting, roomy);
      if (spot) {
        const [seat, side] = [{ ...seatAt(spot), seatMm: between(340, 420) }, sign()];
        set.fixed.push(...place(sofa(luck), { ...offset(seat, 0, side * 250), yaw: seat.yaw }));
        set.sofaSeats.push(set.take({ ...seat, ...offset(seat, 0, side * between(480, 650)) }), seat);
      }
      const seat = set.sofaSeats.pop();
      if (!seat) return;
      sitAWhile(seat);
      who.getUp();
    },

    bed() {
      const spot = spotFor(HEIGHTS.lying, roomy);
      if (!spot) return;
      const middle = seatAt(spot);
      set.fixed.push(...place(bed(luck), middle));
      const side = sign();
      const edge = { ...offset(middle, 200, side * 450), yaw: middle.yaw - (side * Math.PI) / 2, seatMm: 500 };
      approach(edge);
      who.sitDown(edge);
      const upright = moves.last;
      moves.to(between(1.5, 3), { ...offset(middle, 200), yaw: upright.yaw + (side * Math.PI) / 2, stretch: 1 });
      who.lieBack();
      rest();
      if (chance(0.4)) {
        moves.to(between(1.5, 4), { ...offset(moves.last, 0, between(-300, 300)), twist: between(-1.3, 1.3) });
        rest();
      }
      moves.to(between(2, 4), upright);
      who.getUp();
    },

    /** Brings a thing in, or takes one from one place to another. */
    bring() {
      const spot = spotFor(HEIGHTS.things);
      if (!spot) return;
      const to = shelfAt(spot);
      if (!moves.last.away) {
        const { thing, fromS } = pickUp();
        return thing && deliver(thing, to, fromS, 1);
      }
      const fromS = moves.now;
      deliver(set.add(movable(luggage(luck), { x: 0, y: 0, z: -5000 })), to, fromS, 0);
    },

    fetch() {
      const { thing, fromS } = pickUp();
      if (!thing) return;
      leave();
      carry(thing, who, fromS, grip());
    },

    /** Pushes or pulls a chair or a large box across the floor. */
    push() {
      const spot = spotFor([0, 1100]);
      if (!spot) return;
      const other = offset({ ...spot, yaw: anyWay() }, between(150, 1300));
      if (!set.inside(other)) return;
      const [from, to] = chance(0.5) ? [spot, other] : [other, spot];
      const yaw = heading(from, to);
      const thing = set.add(movable(oneOf([chair, chair, luggage])(luck), { x: from.x, y: from.y, yaw: anyWay() }));
      const mm = sign() * between(400, 600);
      goTo(offset({ ...set.take(from), yaw }, mm));
      who.face(heading(moves.last, from));
      const seconds = 0.7 + apart(from, to) / between(300, 800);
      thing.moves.until(who.reach(0.6, between(0.1, 0.7)).now);
      thing.moves.to(seconds, { x: to.x, y: to.y, yaw: thing.moves.last.yaw + between(-0.8, 0.8) });
      moves.to(seconds, offset({ ...set.take(to), yaw }, mm));
      who.straighten();
    },

    /** Moves a chair or a box about at the edge of the beam, from beside it, and so is often out of view. */
    shift() {
      const spot = spotFor([100, 1200]);
      if (!spot) return;
      const edge = (side) => offset(spot, between(-450, 450), side * (between(0.12, 0.35) * spot.mm + between(0, 300)));
      const side = sign();
      const [from, to] = [edge(side), edge(chance(0.3) ? -side : side)];
      if (!set.inside(from) || !set.inside(to)) return;
      const thing = set.add(movable(oneOf([chair, chair, chair, luggage])(luck), { ...set.take(from), yaw: anyWay() }));
      const [ahead, right] = [between(-250, 250), (chance(0.8) ? side : -side) * between(350, 750)];
      const seconds = between(0.7, 2) + apart(from, to) / between(400, 1200);
      goTo(offset(from, ahead, right));
      thing.moves.until(moves.now).to(seconds, { ...set.take(to), yaw: thing.moves.last.yaw + between(-2, 2) });
      moves.to(seconds, offset(to, ahead, right)).to(between(0, 2));
    },

    /** Opens or shuts the door of a cupboard. */
    cupboard() {
      const spot = set.spot([300, 1900], (spot) => !set.inReach || spot.y > 0.6 * set.wall.y);
      if (!spot) return;
      const [width, yaw] = [between(400, 800), anyWay()];
      const door = set.add(movable(leaf(luck, width), { ...offset({ ...set.take(spot), yaw }, 0, -width / 2), yaw }));
      goBy(spot, 600);
      swing(door, yaw + sign() * between(0.3, 1.6));
      if (chance(0.5)) rest();
      if (chance(0.3)) swing(door, yaw);
    },

    /** Comes or goes by the room's door, or only moves it, from this side or the other. */
    door() {
      const { doorway, door } = set;
      if (!door || door.moves.now > moves.now) return;
      const [near, far] = [offset(doorway, -between(600, 950), 200), offset(doorway, between(500, 950), 200)];
      const hall = set.outOfSight(far, doorway.yaw + (sign() * Math.PI) / 2);
      const fromHall = moves.last.away && chance(0.5);
      const ajar = () => doorway.yaw + (chance(0.3) ? 0 : set.doorOpens * between(0.15, 1.55));
      if (fromHall) who.enter(hall);
      goTo(fromHall ? far : near);
      const through = chance(0.6);
      swing(door, through ? doorway.yaw + set.doorOpens * between(1.2, 1.6) : ajar());
      if (through) who.walk(fromHall ? near : far, undefined, 0);
      if (through && chance(0.7)) swing(door, ajar());
      if (fromHall !== through) who.leave(hall);
    },

    blind() {
      const { blind, wall } = set;
      if (!blind || blind.moves.now > moves.now) return;
      goTo(offset(wall, -between(450, 650), sign() * between(0, blind.half + 200)));
      who.face(wall.yaw);
      blind.moves
        .until(who.reach(0.7, 0).now)
        .to(between(1.5, 6), { low: blind.moves.last.low > 1400 ? between(500, 1200) : 2200 });
      moves.until(blind.moves.now);
      who.straighten();
    },

    /** Draws a curtain along the far wall, or opens it. */
    curtain() {
      const { wall } = set;
      if (set.doorway || set.blind || set.curtain) return;
      const [half, side, out, opens] = [between(500, 1000), sign(), between(80, 250), chance(0.3)];
      const edges = [side * between(700, 1100), -side * between(0, 900)];
      const [from, to] = opens ? edges.reverse() : edges;
      const hanging = (edge) => ({ ...offset(wall, -out, edge + side * half), yaw: wall.yaw });
      const [start, end] = [from, to].map((edge) => offset(wall, -out - 350, edge));
      if (!set.inside(start) || !set.inside(end)) return;
      set.curtain = set.add(movable([box([0, 0, 1250], [half, 4, 1050], between(0.12, 0.85))], hanging(from)));
      set.curtain.moves.until(goTo(start).now);
      set.curtain.moves.to(who.walk(end, between(400, 900), 0).now - set.curtain.moves.now, hanging(to));
    },

    knock() {
      const { turn } = set;
      if (set.mounting === 'ceiling' || turn.now) return;
      goTo({ x: between(-450, 450), y: between(450, 700) });
      who.face(TOWARDS_SENSOR);
      const turned = { yawDeg: sign() * between(1, 12), pitchDeg: turn.last.pitchDeg + between(-4, 4) };
      turn.until(who.reach(0.8).now).to(between(0.1, 0.6), turned);
      moves.to(between(0.3, 2));
      who.straighten();
    },
  };

  return { all, leave, join: (other) => (companion = other) };
}
