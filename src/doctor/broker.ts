import { randomBytes } from 'node:crypto';
import { connect } from 'mqtt';
import type { Config } from '../config/schema.ts';
import { connectOptions, explainBrokerError } from '../mqtt/connect-options.ts';
import { within, type Clock } from '../time/clock.ts';
import { fault, ok, type Finding } from './finding.ts';

const CONNECT_LIMIT_MS = 5000;
const GOODBYE_MS = 500;
const CREDENTIAL_HINT =
  '. No password was sent: if the service gets it as a systemd credential, name that file with --mqtt-password-file';

/** Logs in and leaves. With the bridge's client id or its will, that would knock a running daemon offline. */
export async function checkBroker(mqtt: Config['mqtt'], clock: Clock): Promise<Finding> {
  const { shownUrl, options } = connectOptions(mqtt);
  const client = connect({
    ...options,
    clientId: `tof2mqttdoctor${randomBytes(4).toString('hex')}`,
    reconnectPeriod: 0,
  });
  let failure: string | undefined = explainBrokerError(new Error(`timeout after ${CONNECT_LIMIT_MS / 1000} s`));
  const outcome = new Promise<string | undefined>((resolve) => {
    client.on('connect', () => resolve(undefined));
    client.on('error', (error) => resolve(explainBrokerError(error)));
    client.stream.on('error', (error: Error) => resolve(explainBrokerError(error)));
    client.on('close', () => resolve('it hung up. Check that the scheme and the port of mqtt.url go together'));
  });
  await within(
    clock,
    CONNECT_LIMIT_MS,
    outcome.then((reason) => (failure = reason)),
  );
  const finding = judge(shownUrl, failure, options.username, options.password !== undefined);
  if (client.connected) await within(clock, GOODBYE_MS, client.endAsync());
  client.end(true);
  return finding;
}

function judge(url: string, failure: string | undefined, username: string | undefined, hasPassword: boolean): Finding {
  if (!failure) return ok('broker', `${url} accepts ${username ? 'the login' : 'clients without a login'}`);
  const hint = username && !hasPassword && failure.includes('login') ? CREDENTIAL_HINT : '';
  return fault('broker', `${url}: ${failure}${hint}`);
}
