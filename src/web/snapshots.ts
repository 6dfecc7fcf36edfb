import type { Reading, Sensor } from '../daemon/sensor.ts';
import type { Cancel } from '../time/clock.ts';
import { VERSION } from '../text/version.ts';
import { doorwayView, roomView } from './count-views.ts';
import { sensorView, type Overheard } from './sensor-view.ts';
import type { Daemon } from './daemon.ts';
import type { Snapshot } from './views.ts';

/** Describes the daemon at this moment, from what it holds anyway. */
export class Snapshots {
  private readonly overheard = new Map<Sensor, Overheard>();

  constructor(private readonly daemon: Daemon) {}

  take(): Snapshot {
    const { bridge, broker, clock } = this.daemon;
    return {
      uptime_ms: Math.round(clock.now()),
      bridge_id: bridge.id,
      version: VERSION,
      broker_connected: broker.connected,
      storage_fault: bridge.state.fault ?? null,
      sensors: bridge.sensors.map((sensor) => sensorView(sensor, this.overheard.get(sensor) ?? {})),
      doorways: bridge.counting.doorways.map(doorwayView),
      rooms: bridge.counting.rooms.map((room) => roomView(room, bridge)),
    };
  }

  /** Until it is cancelled, also keeps what the sensors only announce. */
  watch(): Cancel {
    const cancels = this.daemon.bridge.sensors.map((sensor) => this.overhear(sensor));
    return () => {
      for (const cancel of cancels) cancel();
      this.overheard.clear();
    };
  }

  private overhear(sensor: Sensor): Cancel {
    const heard: Overheard = {};
    this.overheard.set(sensor, heard);
    const onReading = ({ frame }: Reading): void => {
      if (frame.streamCount & 1) heard.timingB = frame;
    };
    const onInterrupted = (): void => void (heard.timingB = undefined);
    const onProgress = (share: number): void => void (heard.progress = share);
    const onReport = (): void => void (heard.progress = undefined);
    sensor.on('reading', onReading).on('interrupted', onInterrupted);
    sensor.calibrator.on('progress', onProgress).on('report', onReport);
    return () => {
      sensor.off('reading', onReading).off('interrupted', onInterrupted);
      sensor.calibrator.off('progress', onProgress).off('report', onReport);
    };
  }
}
