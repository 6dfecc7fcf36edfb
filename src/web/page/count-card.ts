import type { DoorwayView, RoomView, SensorView, WalkView } from '../views.ts';
import { Card } from './card.ts';
import { removalForm, roomForm } from './count-forms.ts';
import type { Daemon } from './daemon.ts';
import { dialog } from './dialog.ts';
import { children, find, fromTemplate, KeyedList, onClick, setStatus, setText, type Status } from './dom.ts';
import { report } from './toast.ts';
import { capital, sentence, timeOfDay } from './words.ts';

function beamOf(sensor: SensorView): Status {
  if (!sensor.reading) return ['not measuring', 'bad'];
  return sensor.reading.blocked ? ['someone in view', 'presence'] : ['clear', 'plain'];
}

/** A count of people, with buttons to correct it. */
abstract class CountCard<View extends DoorwayView | RoomView> extends Card<View> {
  constructor(
    private readonly kind: 'doorway' | 'room',
    view: View,
    protected readonly daemon: Daemon,
  ) {
    super(`${kind}/${view.slug}`, view.name, kind);
    const { root } = this;
    find(root, '.body').prepend(fromTemplate('counter'));
    // Steps, since a count that is worked out here may be one that the daemon has left behind.
    const step = (by: number): Promise<void> => report(daemon.send(`${kind}s/${view.slug}/step`, { by }));
    onClick(root, '.fewer', () => step(-1));
    onClick(root, '.more', () => step(1));
    onClick(root, '.remove', () => dialog.open(removalForm(daemon, kind, view)));
  }

  show(view: View): void {
    const { count } = view;
    const blind = this.sensorsOf(view).some(({ reading }) => !reading);
    const badge: Status = blind ? ['Not counting', 'bad'] : count > 0 ? ['Occupied', 'presence'] : ['Empty', 'plain'];
    this.showLine(capital(this.kind), `${count} inside`, badge);
    setText(find(this.root, '.count'), `${count}`);
  }

  protected sensorsOf({ watchers }: View): SensorView[] {
    return this.daemon.snapshot.sensors.filter(({ name }) => watchers.includes(name));
  }
}

export class DoorwayCard extends CountCard<DoorwayView> {
  private readonly walks = new KeyedList(
    find(this.root, '.walks'),
    ({ id, uptime_ms }: WalkView) => `${id} ${uptime_ms}`,
    ({ uptime_ms, counted, message }) => {
      const root = fromTemplate('entry');
      setText(find(root, 'time'), timeOfDay(this.daemon.dateOf(uptime_ms)));
      setStatus(find(root, 'span'), [sentence(message), counted ? 'good' : 'plain']);
      find(root, 'button').remove();
      return { root };
    },
  );

  constructor(view: DoorwayView, daemon: Daemon) {
    super('doorway', view, daemon);
    onClick(this.root, '.reverse', () =>
      report(
        daemon.send(`doorways/${view.slug}/reverse`),
        'In and out are swapped. The counts so far stay as they were.',
      ),
    );
  }

  override show(view: DoorwayView): void {
    super.show(view);
    const { root } = this;
    const { entered, left, room, outer, facing, walks } = view;
    const shared = room === null ? '' : ` The count is that of the room ${room}.`;
    setText(find(root, '.passes'), `${entered} entered, ${left} left.${shared}`);
    const sensors = this.sensorsOf(view).sort((a, b) => Number(b.name === outer) - Number(a.name === outer));
    const beams = children(find(root, '.beams'), sensors.length, 'li');
    sensors.forEach((sensor, index) => {
      const [text, tone] = beamOf(sensor);
      const role = facing ? `Looking ${facing}` : sensor.name === outer ? 'Outer' : 'Inner';
      setStatus(beams[index], [`${role}, ${sensor.name}: ${text}`, tone]);
    });
    this.walks.show(walks.toReversed());
  }
}

export class RoomCard extends CountCard<RoomView> {
  constructor(view: RoomView, daemon: Daemon) {
    super('room', view, daemon);
    onClick(this.root, '.edit', () => dialog.open(roomForm(daemon, view.slug)));
  }

  override show(view: RoomView): void {
    super.show(view);
    const parts: [string, string[]][] = [
      ['In by', view.inside_of],
      ['Out by', view.outside_of],
      ['Watched by', view.sensors],
      ['At least 1 while there is presence at', view.seen_by],
    ];
    const sentences = parts.flatMap(([words, names]) => (names.length > 0 ? `${words} ${names.join(', ')}.` : []));
    setText(find(this.root, '.passes'), sentences.join(' '));
  }
}
