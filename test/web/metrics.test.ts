import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { LEVEL_REASONS } from '../../src/level/level.ts';
import { cleanUp } from '../support/cleanup.ts';
import { wall, wiringOf } from '../support/simulation.ts';
import { DOOR, startSite } from './site.ts';

const samplesOf = (text) =>
  Object.fromEntries([...text.matchAll(/^([^#\n].*) (\S+)$/gm)].map(([, series, value]) => [series, Number(value)]));

describe('/metrics', () => {
  afterEach(cleanUp);
  const home = {
    wiring: wiringOf(2),
    settings: DOOR,
    config: { doorways: [{ name: 'd', outer: 'a', inner: 'b' }], rooms: [{ name: 'r', inside_of: ['d'] }] },
  };

  it('gives what the sensors read, in base units', async () => {
    const { ask, clock, board, sensors, bridge } = await startSite(home);
    await clock.run(6000);
    board.sensors[1].setScene(wall(400));
    bridge.doorways[0].correct(2);
    await clock.run(1000);
    await ask('/metrics');
    const { body, headers } = await ask('/metrics');
    const samples = samplesOf(body);
    expect(headers['content-type']).to.include('text/plain; version=0.0.4');
    expect(body).to.include('# TYPE tof2mqtt_frames_total counter').and.include('# TYPE tof2mqtt_presence gauge');
    expect(samples).to.include({
      tof2mqtt_alive: 1,
      tof2mqtt_broker_connected: 1,
      'tof2mqtt_frames_total{sensor="a"}': sensors[0].counters.frames,
      'tof2mqtt_presence{sensor="a"}': 0,
      'tof2mqtt_presence{sensor="b"}': 1,
      'tof2mqtt_zone_occupied{sensor="b",zone="Front door"}': 1,
      'tof2mqtt_doorway_people{doorway="d"}': 2,
    });
    expect(samples['tof2mqtt_distance_meters{sensor="a"}']).to.be.closeTo(0.6, 0.02);
    expect(samples['tof2mqtt_ambient_counts_per_second{sensor="a"}']).to.be.closeTo(100_000, 50_000);
    expect(samples).not.to.have.property('tof2mqtt_presence_distance_meters{sensor="a"}');
  });

  it("gives a tank's level as the state does, and no sample where that gives a reason", async () => {
    const level = { empty_mm: 1000, full_mm: 200, litres: 80 };
    const { ask, clock, board, sensorView } = await startSite({ settings: { use: 'tank', level } });
    await clock.run(15_000);
    const { percent, litres } = (await sensorView()).reading.level;
    expect(percent).to.be.closeTo(50, 2);
    const samples = samplesOf((await ask('/metrics')).body);
    expect(samples['tof2mqtt_level_ratio{sensor="a"}']).to.be.closeTo(percent / 100, 1e-9);
    expect(samples['tof2mqtt_level_litres{sensor="a"}']).to.equal(litres);

    board.sensors[0].setScene({ objects: [] });
    await clock.run(90_000);
    const lost = (await sensorView()).reading.level;
    expect(lost).to.include({ percent: null, litres: null, reason: 'no_surface' });
    expect(lost.message).to.equal(LEVEL_REASONS.no_surface);
    expect((await ask('/metrics')).body).not.to.match(/^tof2mqtt_level/m);
  });

  it('has no stale reading of a sensor that is offline', async () => {
    const { ask, clock, board } = await startSite(home);
    await ask('/metrics');
    board.sensors[0].plug(false);
    await clock.run(3000);
    const samples = samplesOf((await ask('/metrics')).body);
    expect(samples).to.include({ 'tof2mqtt_sensor_online{sensor="a"}': 0, 'tof2mqtt_sensor_online{sensor="b"}': 1 });
    expect(Object.keys(samples).join()).not.to.match(/(distance_meters|presence|occupied)\{sensor="a"/);
  });

  it("keeps users' names inside their labels", async () => {
    const sensors = [{ name: 'a"} 1\\', zones: [{ name: '<img src=x onerror=alert(1)>', max_mm: 900 }] }];
    const { ask } = await startSite({ wiring: [{ scene: wall(600) }], config: { sensors } });
    const series = String.raw`tof2mqtt_zone_occupied{sensor="a\"} 1\\",zone="<img src=x onerror=alert(1)>"}`;
    expect(samplesOf((await ask('/metrics')).body)).to.include({ [series]: 0 });
  });

  it('has exactly the metrics that the docs list', async () => {
    const { ask } = await startSite(home);
    const served = [...(await ask('/metrics')).body.matchAll(/^# TYPE (\w+)/gm)].map(([, name]) => name);
    const docs = readFileSync(new URL('../../docs/live-view.md', import.meta.url), 'utf8');
    expect([...docs.matchAll(/^\| `((?:tof2mqtt|process)_\w+)`/gm)].map(([, name]) => name)).to.have.members(served);
  });
});
