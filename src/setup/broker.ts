import { existsSync } from 'node:fs';
import { brokerUrl, text } from '../config/formats.ts';
import type { Config } from '../config/schema.ts';
import { examineBroker } from '../doctor/broker.ts';
import type { Finding } from '../doctor/finding.ts';
import { connectOptions } from '../mqtt/session.ts';
import { orBlank, type Dialogue } from './dialogue.ts';
import { setPassword, setUrl, type Draft } from './draft.ts';

const USUAL_BROKER = 'homeassistant.local';
/** What the unit gives the service as its password, when the file has none. */
const CREDENTIAL = '/etc/credstore/tof2mqtt.mqtt_password';

async function askBroker(dialogue: Dialogue, draft: Draft): Promise<void> {
  const usual = draft.has(['mqtt', 'url']) ? connectOptions(draft.config().mqtt).shownUrl : USUAL_BROKER;
  const url = await dialogue.ask('Where is the MQTT broker? A host name, an address or a URL.', brokerUrl, usual);
  if (url !== usual) setUrl(draft, url);
  if (new URL(url).password) return;

  const { options } = connectOptions(draft.config().mqtt);
  const question = "Its user name, if it needs one. Home Assistant's Mosquitto takes any Home Assistant user.";
  const username = await dialogue.edit(question, orBlank(text), options.username ?? '');
  draft.set(['mqtt', 'username'], username);
  if (username === null) return setPassword(draft, null);
  const password = await dialogue.askSecret(`Its password.${options.password ? ' Enter keeps the last one.' : ''}`);
  if (password) setPassword(draft, password);
}

/** With the password that the service will have. */
export function withCredential(config: Config): Config {
  const needed = connectOptions(config.mqtt).options.password === undefined && existsSync(CREDENTIAL);
  return needed ? { ...config, mqtt: { ...config.mqtt, password_file: CREDENTIAL } } : config;
}

async function tryBroker(dialogue: Dialogue, draft: Draft): Promise<Finding[]> {
  dialogue.flash('Trying the broker…');
  return examineBroker(withCredential(draft.config())).finally(() => dialogue.flash(''));
}

/** Ends with a broker in the draft that works, or that the user wants all the same. */
export async function settleBroker(dialogue: Dialogue, draft: Draft): Promise<void> {
  let asking = dialogue.attended && !draft.has(['mqtt', 'url']);
  for (; ; asking = true) {
    if (asking) await askBroker(dialogue, draft);
    const [{ verdict, text }, ...notes] = await tryBroker(dialogue, draft);
    if (verdict !== 'fault') {
      dialogue.say(`The broker ${text}.`);
      for (const { subject, text } of notes) dialogue.warn(`${subject}: ${text}.`);
      if (asking || (await dialogue.confirm('Keep this broker?'))) return;
    } else if (dialogue.attended) {
      dialogue.warn(`The broker ${text}.`);
      if (!(await dialogue.confirm('Try again? With No, these settings are kept as they are.'))) return;
    } else {
      throw new Error(
        `The broker ${text}.\n--mqtt URL, --mqtt-username and --mqtt-password name the broker and login.`,
      );
    }
  }
}
