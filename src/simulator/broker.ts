import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';

export interface EmbeddedBroker {
  url: string;
  port: number;
  close(): Promise<void>;
}

/** An MQTT broker on loopback. Port 0 is any free one. */
export async function startBroker(port = 0): Promise<EmbeddedBroker> {
  const { Aedes } = await import('aedes');
  const broker = await Aedes.createBroker();
  // aedes drops a retained message as a duplicate when a later one overtakes it, so they are taken one at a time.
  let turn: Promise<unknown> = Promise.resolve();
  broker.authorizePublish = (_client, packet, allow) => {
    turn = turn.then(() => {
      allow(null);
      return packet.retain && new Promise((resolve) => setImmediate(resolve));
    });
  };
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    broker.handle(socket);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const address = server.address() as AddressInfo;
  return {
    url: `mqtt://127.0.0.1:${address.port}`,
    port: address.port,
    async close() {
      server.close();
      for (const socket of sockets) socket.destroy();
      await new Promise<void>((resolve) => broker.close(resolve));
    },
  };
}
