import type { Config } from '../config/schema.ts';
import type { Use } from '../config/sensor-schema.ts';
import { findDaemon } from '../control/socket.ts';
import { listBuses } from '../hardware/i2c-adapters.ts';
import { planBoot, type BootPlan } from './boot-config.ts';
import { settleBroker } from './broker.ts';
import { Cancelled } from './dialogue.ts';
import type { Draft } from './draft.ts';
import { showDistances, type Session } from './live.ts';
import { offerLiveView, settleBridgeId } from './network.ts';
import { removeSensor } from './removal.ts';
import { settleSensors } from './sensors.ts';
import { offerChanges, settleUses } from './uses.ts';

export interface Agenda {
  draft: Draft;
  xshut?: string;
  /** The usual answer for a sensor that has no use. */
  use?: Use;
  /** The name of a sensor to take out. */
  remove?: string;
  openLiveView?: boolean;
  /** Has the running service let go of the sensors. Undefined if none runs, or it is not ours to stop. */
  pauseService?: () => void;
}

export interface Outcome {
  boot?: BootPlan;
  /** The live view's, if one was made. */
  token?: string;
}

async function takeSensors({ dialogue }: Session, config: Config, { pauseService }: Agenda): Promise<boolean> {
  if (pauseService) {
    if (!(await dialogue.confirm('The service has the sensors. Pause it, to look for them again?'))) return false;
    pauseService();
  }
  if (!(await findDaemon(config.state_dir))) return true;
  dialogue.warn('A running tof2mqtt has the sensors, so they stay as the file has them. Stop it to look for them.');
  return false;
}

/** Fills in the draft, and changes nothing else. It ends early with a plan that enables I2C, which takes a reboot. */
export async function converse(session: Session, agenda: Agenda): Promise<Outcome> {
  const { dialogue, stop } = session;
  const { draft } = agenda;
  const config = draft.config();
  const lacksI2c = config.sensors.some(({ bus }) => bus === 1) && !listBuses().includes(1);
  const boot = await planBoot(dialogue, lacksI2c);
  if (boot?.enablesI2c) return { boot };

  const hasSensors = await takeSensors(session, config, agenda);
  if (hasSensors) await settleSensors(session, draft, agenda.xshut);
  if (agenda.remove !== undefined) removeSensor(dialogue, draft, agenda.remove);
  await offerChanges(dialogue, draft);
  await settleUses(dialogue, draft, agenda.use);
  await settleBroker(dialogue, draft);
  await settleBridgeId(dialogue, draft);
  const token = await offerLiveView(dialogue, draft, agenda.openLiveView);
  if (hasSensors) await showDistances(session, draft.config());
  if (!(await dialogue.confirm(`Save this in ${draft.file}?`)) || stop.aborted) throw new Cancelled();
  return { boot, token };
}
