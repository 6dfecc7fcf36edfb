import { expect } from 'chai';
import { loadConfig } from '../../src/config/load.ts';

const SENSORS = [{ name: 'hall' }, { name: 'den', xshut_pin: 17 }];
const DOORWAYS = [{ name: 'front', sensor: 'hall', facing: 'inside' }];
const doorway = (keys) => ({ doorways: [{ name: 'front', ...keys }] });
const room = (keys) => ({ rooms: [{ name: 'lounge', ...keys }] });
const sensor = (keys) => ({ sensors: [{ name: 'hall', ...keys }] });

describe('the keys of doorways, rooms and levels', () => {
  for (const [preset, fault] of [
    [doorway({}), 'doorways[0].outer is missing. A doorway has either outer and inner, or sensor and facing'],
    [doorway({ sensor: 'hall' }), 'doorways[0].facing is missing'],
    [doorway({ facing: 'inside' }), 'doorways[0].sensor is missing'],
    [doorway({ sensor: 'hall', facing: 'up' }), 'doorways[0].facing must be one of inside, outside'],
    [doorway({ sensor: 'hall', facing: 'inside', inner: 'den' }), 'doorways[0].inner cannot go with sensor'],
    [doorway({ outer: 'hall', inner: 'den', facing: 'inside' }), 'doorways[0].facing cannot go with outer'],
    [doorway({ sensor: 'hal', facing: 'inside' }), 'doorways[0].sensor "hal" is no sensor. Did you mean'],
    [room({}), 'rooms[0] has nothing to count with'],
    [room({ inside_of: ['frnt'] }), 'rooms[0].inside_of "frnt" is no doorway. Did you mean'],
    [room({ sensors: 'front' }), 'rooms[0].sensors "front" is no sensor'],
    [room({ inside_of: ['front'], outside_of: ['Front'] }), 'rooms[0].outside_of "Front" is already in inside_of'],
    [room({ inside_of: [['front']] }), 'rooms[0].inside_of must be a name, or a list of at most 32'],
    [sensor({ level: { empty_mm: 200, full_mm: 1200 } }), 'sensors[0].level.empty_mm must be above full_mm (1200)'],
    [sensor({ level: { empty_mm: 1200 } }), 'sensors[0].level.full_mm is missing'],
    [sensor({ level: 1200 }), 'sensors[0].level must hold keys'],
    [sensor({ recalibrate_every_s: 4 }), 'recalibrate_every_s must be 0, or a whole number from 5 to 86400'],
  ]) {
    it(`says "${fault}"`, () => {
      expect(() => loadConfig({ preset: { sensors: SENSORS, doorways: DOORWAYS, ...preset } })).to.throw(fault);
    });
  }
});
