import type { DoorwayView, RoomView, SensorView, Snapshot } from '../views.ts';
import type { Card } from './card.ts';
import { DoorwayCard, RoomCard } from './count-card.ts';
import { doorwayForm, roomForm } from './count-forms.ts';
import { Daemon } from './daemon.ts';
import { dialog } from './dialog.ts';
import { find, KeyedList, onClick, setStatus, setText } from './dom.ts';
import { SensorCard } from './sensor-card.ts';
import { report, toast } from './toast.ts';
import { sentence } from './words.ts';

const main = find(document, 'main');
const signIn = find<HTMLFormElement>(document, '.sign-in');
const tokenInput = find<HTMLInputElement>(signIn, 'input');
const [daemonLink, brokerLink] = [find(document, '.link.daemon'), find(document, '.link.broker')];
const daemon = new Daemon({ onSnapshot, onLost, onLocked });

function cardsIn<View extends { name: string }>(
  selector: string,
  Kind: new (view: View, daemon: Daemon) => Card<View>,
): KeyedList<View, Card<View>> {
  return new KeyedList(
    find(main, selector),
    ({ name }) => name,
    (view) => new Kind(view, daemon),
  );
}

const sensors = cardsIn<SensorView>('.sensors', SensorCard);
const doorways = cardsIn<DoorwayView>('.doorways', DoorwayCard);
const rooms = cardsIn<RoomView>('.rooms', RoomCard);
let firstSnapshot = true;

/** What is wrong for as long as it is, at the top of the screen and in the dialog that may cover that. */
function showCondition(text: string): void {
  for (const notice of document.querySelectorAll<HTMLElement>('.condition')) setText(notice, text);
  dialog.refresh();
}

/** Opens the card that the address names, or the only one. */
function openNamedCard(): void {
  const cards = [...main.querySelectorAll<HTMLDetailsElement>('details.card')];
  const card = cards.length === 1 ? cards[0] : cards.find(({ id }) => `#${id}` === location.hash);
  if (!card) return;
  card.open = true;
  if (cards.length > 1) requestAnimationFrame(() => card.scrollIntoView());
}

function showCards<View>(list: KeyedList<View, Card<View>>, views: View[]): void {
  list.show(views).forEach((card, index) => card.show(views[index]));
}

function onSnapshot(snapshot: Snapshot, resumed: boolean): void {
  const { bridge_id: id, broker_connected: connected, storage_fault: fault } = snapshot;
  if (resumed) {
    main.hidden = main.inert = brokerLink.hidden = false;
    signIn.hidden = true;
    dialog.forgetRefusal();
    toast();
  }
  setText(find(document, '.bridge'), id);
  setText(find(document, 'title'), `${id} · tof2mqtt`);
  setStatus(daemonLink, ['Live', 'good']);
  setStatus(brokerLink, connected ? ['Broker', 'good'] : ['No broker', 'bad']);
  showCards(sensors, snapshot.sensors);
  showCards(doorways, snapshot.doorways);
  showCards(rooms, snapshot.rooms);
  if (firstSnapshot) openNamedCard();
  firstSnapshot = false;
  showCondition(fault ? `Changes are in force, but not stored yet. ${sentence(fault)}` : '');
}

function freeze(state: string, condition: string): void {
  main.inert = brokerLink.hidden = true;
  setStatus(daemonLink, [state, 'bad']);
  for (const { views } of [sensors, doorways, rooms]) for (const card of views.values()) card.showUnknown();
  showCondition(condition);
}

function onLost(reason: string): void {
  freeze('Not live', `${reason} Nothing here is current. Trying again…`);
}

function onLocked(hadToken: boolean): void {
  freeze('Locked', dialog.isOpen ? 'The token has changed. Close this, and sign in again.' : '');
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

async function saveReport(): Promise<void> {
  const button = find(main, '.report');
  if (button.ariaDisabled === 'true') return;
  button.ariaDisabled = 'true';
  toast('Gathering the report…', 'busy');
  await report(daemon.download('report', 'tof2mqtt-report', 'tar.gz'), 'The report is ready.');
  button.ariaDisabled = 'false';
}

onClick(main, '.home .add-doorway', () => dialog.open(doorwayForm(daemon)));
onClick(main, '.add-room', () => dialog.open(roomForm(daemon)));
onClick(main, '.report', saveReport);
signIn.addEventListener('input', () => setText(find(signIn, '.notice'), ''));
signIn.addEventListener('submit', (event) => {
  event.preventDefault();
  daemon.signIn(tokenInput.value.trim());
  signIn.reset();
});
window.addEventListener('hashchange', openNamedCard);
document.addEventListener('visibilitychange', followVisibility);
followVisibility();
