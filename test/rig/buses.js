import { Bus, i2cFile } from './i2c.js';
import { Multiplexer } from './strangers.js';

/**
 * Gives each bus's device file and its entries in sysfs. `devices` are pairs of a device and its `bus` or `channel`.
 * A multiplexer sits on bus 1, and with its overlay the kernel makes a bus of each channel. `adapters` names buses.
 */
export function serveBuses(tree, devices, { multiplexer: address, kernelOwned, adapters, config, ...shared }) {
  const numbers = new Set([1, ...devices.map(([, { bus = 1 }]) => bus)]);
  const buses = new Map([...numbers].map((number) => [number, new Bus(number, shared)]));
  const multiplexer = (buses.get(1).multiplexer = address && new Multiplexer(address));
  if (multiplexer) buses.get(1).devices.push(multiplexer);
  for (const [device, { bus = 1, channel }] of devices) {
    (channel === undefined ? buses.get(bus).devices : multiplexer.channels[channel]).push(device);
  }

  const driven = multiplexer && config.multiplexerAt === address;
  const owned = driven ? [...kernelOwned, address] : kernelOwned;
  const serve = (number, name, bus, channel) => {
    tree.add(`/dev/i2c-${number}`, () => i2cFile(bus, owned, channel));
    tree.addFile(`/sys/bus/i2c/devices/i2c-${number}/name`, `${name}\n`);
  };
  for (const [number, bus] of buses) serve(number, adapters[number] ?? 'bcm2835 (i2c@7e804000)', bus);
  for (const each of owned) tree.addFile(`/sys/bus/i2c/devices/1-${each.toString(16).padStart(4, '0')}/name`, 'chip\n');
  for (const channel of driven ? multiplexer.channels.keys() : []) {
    serve(config.firstChannelBus + channel, `i2c-1-mux (chan_id ${channel})`, buses.get(1), channel);
  }
  return buses;
}
