import { expect } from 'chai';
import { MODES } from '../../src/vl53l3cx/modes.ts';
import { Register } from '../../src/vl53l3cx/registers.ts';
import { rangeTimeout } from '../../src/vl53l3cx/timing.ts';
import { subscribe } from '../support/subscriber.ts';
import { until } from '../support/wait.ts';
import { backgroundsLearned, KUCHE, LAB, near, ODD, room, SPARE, WALL_MM } from './home.ts';

function otherValues({ entity_id: id, state, attributes: { options, min, max, step } }) {
  if (id.startsWith('switch.')) return [state === 'on' ? 'off' : 'on'];
  if (id.startsWith('select.')) return options.filter((option) => option !== state);
  const [up, down] = [Number(state) + step, Number(state) - step].map((value) => Number(value.toFixed(2)));
  return [up <= max ? up : Math.max(down, min)];
}

export function describeControls(home) {
  /** Waits until a chip ranges with these bytes in its registers. */
  const ranges = (index, register, bytes) =>
    until(
      () => bytes.every((byte, offset) => home.pi.board.chips[index].running?.settings[register + offset] === byte),
      `${bytes} in register ${register}`,
    );
  const hear = () => subscribe(home.broker.url);

  describe('controls', () => {
    it('each show the value in force', async () => {
      const { ha } = home;
      const controls = [...ha.states.values()].filter(({ entity_id }) =>
        /^(number|select|switch)\.kuche_tur_/.test(entity_id),
      );
      expect(controls).to.have.length.above(20);
      for (const control of controls) {
        expect(control.attributes, control.entity_id).not.to.have.property('assumed_state');
        for (const value of [...otherValues(control), control.state]) await ha.set(control.entity_id, value);
      }
    });

    it("change the chip's registers", async () => {
      const { ha, pi } = home;
      const chip = pi.board.chips[KUCHE];
      await ha.set('select.kuche_tur_distance_mode', 'long');
      await ranges(KUCHE, Register.VcselPeriodA, [MODES.long.periods[0]]);
      await ha.shows({ 'sensor.kuche_tur_mode_in_force': 'long' });
      await ha.set('number.kuche_tur_timing_budget', 50);
      await ranges(KUCHE, Register.RangeTimeoutA, [...rangeTimeout(50, chip.part.fastOsc, MODES.long.periods[0])]);
      for (const [edge, value] of Object.entries({ left: 2, top: 13, right: 9, bottom: 4 })) {
        await ha.set(`number.kuche_tur_region_${edge}`, value);
      }
      await ranges(KUCHE, Register.RoiSize, [0x97]);
      await ranges(KUCHE, Register.RoiCentre, [182]);
      await ha.set('number.kuche_tur_phase_calibration_power', 1);
      await until(() => chip.registers[Register.PatchOffsets + 5] === 0x10);
    });

    it('keep the value in force when one is refused', async () => {
      const client = await hear();
      await home.ha.operate('number.kuche_tur_region_left', 8);
      expect(await client.sees('kuche_tur/error')).to.include({ command: 'roi' });
      await home.ha.set('number.kuche_tur_region_bottom', 5);
      expect(home.ha.state('number.kuche_tur_region_left')).to.equal('2');
      client.client.end(true);
    });

    it('stop ranging, which makes the readings unknown', async () => {
      const { ha, pi } = home;
      await ha.set('switch.lab_ranging', 'off');
      await ha.shows({
        'binary_sensor.lab_presence': 'unknown',
        'binary_sensor.lab_door': 'unknown',
        'sensor.lab_distance': 'unknown',
        'sensor.lab_object_count': 'unknown',
        'sensor.lab_object_1_distance': 'unknown',
        'sensor.lab_recommended_mode': 'unknown',
      });
      await until(() => !pi.board.chips[LAB].running);
      await ha.set('switch.lab_ranging', 'on');
      await ha.shows({ 'sensor.lab_distance': near(WALL_MM), 'binary_sensor.lab_presence': 'off' });
    });

    it('set the limits of a valid object', async () => {
      const { ha } = home;
      const tighten = async (name, limit, strict) => {
        const id = `number.${name}_${limit}_limit`;
        const usual = ha.state(id);
        await ha.set(id, strict);
        await ha.shows({ [`sensor.${name}_object_1_status`]: `${limit}_fail`, [`sensor.${name}_distance`]: 'unknown' });
        await ha.set(id, usual);
        await ha.shows({ [`sensor.${name}_distance`]: near(WALL_MM, 80) });
      };
      await Promise.all([tighten('spare', 'signal', 100), tighten('a_b_1', 'sigma', 1)]);
    });

    it("move a zone's edges and set the delays", async () => {
      const { ha, pi } = home;
      await ha.set('number.lab_door_off_delay', 0);
      await ha.set('number.lab_on_delay', 3600);
      pi.board.setScene(LAB, room(700));
      await ha.shows({ 'binary_sensor.lab_door': 'on', 'binary_sensor.lab_presence': 'off' });
      await ha.set('number.lab_on_delay', 0);
      await ha.shows({ 'binary_sensor.lab_presence': 'on' });
      for (const [edge, mm, state] of [
        ['far', 500, 'off'],
        ['far', 1200, 'on'],
        ['near', 900, 'off'],
        ['near', 300, 'on'],
      ]) {
        await ha.set(`number.lab_door_${edge}_edge`, mm);
        await ha.shows({ 'binary_sensor.lab_door': state });
      }
    });

    it('learn the background, and switch smudge correction on and off', async () => {
      const { ha, pi } = home;
      await ha.set('number.lab_off_delay', 0);
      await ha.press('button.lab_learn_background');

      const client = await hear();
      await ha.set('switch.a_b_1_publish_frames', 'on');
      await ha.set('select.a_b_1_smudge_correction', 'continuous');
      pi.board.setScene(ODD, { ...room(), smudgeMcps: 1 });
      await until(() => client.all('a_b_1/frame').some((frame) => frame.crosstalk_changed));
      await ha.shows({ 'sensor.a_b_1_crosstalk': (kcps) => kcps > 2 });
      await ha.set('select.a_b_1_smudge_correction', 'off');
      await client.sees('a_b_1/settings', (settings) => settings.smudge_correction === 'none');
      await ha.set('switch.a_b_1_publish_frames', 'off');
      client.client.end(true);

      await ha.shows({ 'binary_sensor.lab_presence': 'off' });
      await backgroundsLearned(home.broker, ['test/Lab']);
      await ha.shows({ 'binary_sensor.lab_presence': 'off', 'sensor.lab_distance': near(700) });
    });

    it('calibrate, and show the result', async () => {
      const { ha, pi } = home;
      const calibrate = async (name, button, result) => {
        await ha.press(`button.${name}_${button}`);
        await ha.shows({ [`sensor.${name}_last_calibration`]: (message) => result.test(message) });
      };
      for (const index of [LAB, KUCHE, ODD]) pi.board.setScene(index, { objects: [{ mm: 600 }] });
      pi.board.setScene(SPARE, { objects: [{ mm: 500 }] });
      const offsets = async () => {
        await ha.shows({ 'sensor.spare_distance': near(540, 12) });
        await ha.set('number.spare_calibration_target_distance', 500);
        await calibrate('spare', 'calibrate_offset', /^Calibrated offset\. Error before/);
        await ha.shows({ 'sensor.spare_distance': near(500, 12) });
        await calibrate('spare', 'calibrate_zero_distance', /^Calibration failed: .*stated distance of 9 mm/);
        await calibrate('spare', 'reset_calibration', /^Removed/);
        await ha.shows({ 'sensor.spare_distance': near(540, 12) });
      };
      const spadsAndCrosstalk = async () => {
        await calibrate('a_b_1', 'calibrate_reference_spads', /^Calibrated reference SPADs/);
        await ranges(ODD, Register.RefSpadCount, [pi.board.chips[ODD].part.refSpad.count]);
        await calibrate('a_b_1', 'calibrate_crosstalk', /^Calibrated crosstalk/);
      };
      await Promise.all([
        calibrate('lab', 'calibrate_everything', /^Calibrated everything/),
        calibrate('kuche_tur', 'calibrate_offset_per_vcsel_period', /^Calibrated offset per VCSEL/),
        spadsAndCrosstalk(),
        offsets(),
        ha.shows({ 'sensor.lab_last_calibration': 'Calibrating everything.', 'binary_sensor.lab_presence': 'unknown' }),
      ]);
    });
  });
}
