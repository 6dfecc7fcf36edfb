import type { Snapshot } from '../views.ts';
import { CountCard } from './count-card.ts';
import { Daemon } from './daemon.ts';
import { find, sentence, setText } from './dom.ts';
import { SensorCard } from './sensor-card.ts';

const main = find(document, 'main');
const lost = find(document, '.lost');
const signIn = find<HTMLFormElement>(document, '.sign-in');
const tokenInput = find<HTMLInputElement>(signIn, 'input');
const [daemonLink, brokerLink] = [find(document, '.link.daemon'), find(document, '.link.broker')];
const daemon = new Daemon({ onSnapshot, onLost, onLocked });

let layout: string | undefined;
let sensors: SensorCard[] = [];
let counts: CountCard[] = [];

function showLink(link: HTMLElement, text: string, up: boolean): void {
  setText(link, text);
  link.dataset.tone = up ? 'good' : 'bad';
}

/** The daemon may come back with another configuration. */
function layOut(snapshot: Snapshot): void {
  const names = (items: { name: string }[]): string[] => items.map(({ name }) => name);
  const wanted = JSON.stringify([snapshot.sensors, snapshot.doorways, snapshot.rooms].map(names));
  if (wanted === layout) return;
  layout = wanted;
  for (const card of sensors) card.destroy();
  sensors = snapshot.sensors.map((sensor) => new SensorCard(sensor, daemon));
  counts = [
    ...snapshot.doorways.map((doorway) => new CountCard('doorway', doorway, daemon.send)),
    ...snapshot.rooms.map((room) => new CountCard('room', room, daemon.send)),
  ];
  find(main, '.sensors').replaceChildren(...sensors.map(({ root }) => root));
  find(main, '.counts').replaceChildren(...counts.map(({ root }) => root));
}

function onSnapshot(snapshot: Snapshot): void {
  main.hidden = main.inert = brokerLink.hidden = false;
  signIn.hidden = true;
  setText(lost, '');
  setText(find(document, '.bridge'), snapshot.bridge_id);
  setText(find(document, 'title'), `${snapshot.bridge_id} · tof2mqtt`);
  showLink(daemonLink, 'Live', true);
  showLink(brokerLink, snapshot.broker_connected ? 'Broker' : 'No broker', snapshot.broker_connected);
  layOut(snapshot);
  sensors.forEach((card, index) => card.show(snapshot.sensors[index], snapshot.uptime_ms));
  [...snapshot.doorways, ...snapshot.rooms].forEach((view, index) => counts[index].show(view));
}

function freeze(state: string, notice: string): void {
  main.inert = brokerLink.hidden = true;
  showLink(daemonLink, state, false);
  setText(lost, notice);
  for (const card of sensors) card.showUnknown();
}

function onLost(reason: string): void {
  freeze('Not live', `${sentence(reason)} Nothing here is current. Trying again…`);
}

function onLocked(hadToken: boolean): void {
  freeze('Locked', '');
  main.hidden = true;
  signIn.hidden = false;
  setText(find(signIn, '.notice'), hadToken ? 'That token is wrong.' : '');
  tokenInput.focus();
}

/** A hidden tab would cost the Pi time, and take a viewer's place. */
function followVisibility(): void {
  if (document.hidden) daemon.disconnect();
  else daemon.connect();
}

signIn.addEventListener('submit', (event) => {
  event.preventDefault();
  daemon.signIn(tokenInput.value.trim());
  signIn.reset();
});
document.addEventListener('visibilitychange', followVisibility);
followVisibility();
