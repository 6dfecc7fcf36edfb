import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadConfig } from '../config/load.ts';
import { SimulatedBoard } from '../simulator/board.ts';
import { startBroker } from '../simulator/broker.ts';
import { DEMO_CONFIG, DEMO_WIRING } from '../simulator/demo-home.ts';
import { systemClock } from '../time/clock.ts';
import { runDaemon } from './daemon.ts';
import { showReadings } from './demo-subscriber.ts';
import { createLog } from './logger.ts';

/** The real daemon on a simulated board, and a subscriber that prints what it receives. */
export async function demo(flags: Record<string, string>, stop: AbortSignal): Promise<number> {
  const scratch = mkdtempSync(join(tmpdir(), 'tof2mqtt-demo-'));
  try {
    const url = flags['mqtt.url'] ?? (await startBroker()).url;
    const config = loadConfig({
      preset: { ...DEMO_CONFIG, log: { format: 'pretty' } },
      env: process.env,
      // The environment's state folder is that of real sensors.
      flags: { state_dir: scratch, ...flags, 'mqtt.url': url },
    });
    console.log('Three simulated sensors, with people who walk by and sit down. Ctrl-C ends the demo.');
    showReadings(config);
    return await runDaemon(config, new SimulatedBoard(DEMO_WIRING, systemClock), await createLog(config.log), stop);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
