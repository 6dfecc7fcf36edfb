import { expect } from 'chai';
import { Supervisor } from '../../src/app/supervisor.ts';
import { cleanUp } from '../support/cleanup.ts';
import { memoryLog } from '../support/simulation.ts';
import { freePort, until } from '../support/wait.ts';
import { startSupervisor, TOKEN } from './stand-in.ts';

const { signal } = new AbortController();

describe("the Supervisor's broker", () => {
  afterEach(cleanUp);

  it('is read with its login, and with TLS', async () => {
    const { url } = await startSupervisor({ host: 'broker', port: 8884, ssl: true, username: 'u', password: 'p@/#' });
    const broker = await new Supervisor(url, TOKEN, memoryLog()).broker(signal);
    expect(broker).to.deep.equal({ url: 'mqtts://broker:8884', username: 'u', password: 'p@/#' });
  });

  it('is kept while it is the same or away, and replaced when its login changes', async () => {
    const service = { host: 'broker', port: 1883, username: 'u', password: 'old' };
    const standIn = await startSupervisor(service);
    const supervisor = new Supervisor(standIn.url, TOKEN, memoryLog(), { waiting: 1, served: 1 });
    const next = supervisor.nextBroker(await supervisor.broker(signal), signal);
    for (const offered of [service, undefined]) {
      Object.assign(standIn, { service: offered, asked: 0 });
      await until(() => standIn.asked > 2);
    }
    standIn.service = { ...service, password: 'new' };
    expect((await next).password).to.equal('new');
    expect(await supervisor.nextBroker(undefined, AbortSignal.abort())).to.equal(undefined);
  });

  it('is missed with one warning for each cause, none of which quotes the answer', async () => {
    const [standIn, log] = [await startSupervisor(), memoryLog()];
    const supervisor = new Supervisor(standIn.url, TOKEN, log);
    for (const body of [undefined, undefined, '{"password": secret', '{"data":{"host":"a"}}', 'x'.repeat(100_000)]) {
      standIn.body = body;
      expect(await supervisor.broker(signal)).to.equal(undefined);
    }
    await new Supervisor(standIn.url, 'wrong', log).broker(signal);
    await new Supervisor(`http://127.0.0.1:${await freePort()}`, TOKEN, log).broker(signal);
    const causes = [/Install and start the Mosquitto/, /names no broker/, /status 401/, /ECONNREFUSED/];
    expect(log.lines).to.have.length(causes.length);
    causes.forEach((cause, index) => expect(log.lines[index]).to.match(cause).and.not.include('secret'));
  });
});
