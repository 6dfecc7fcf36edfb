import type { CountView, DoorwayView } from '../views.ts';
import type { Send } from './daemon.ts';
import { find, fromTemplate, sentence, setText } from './dom.ts';

/** A doorway's or a room's counts, and buttons to correct the number of people inside. */
export class CountCard {
  readonly root = fromTemplate('count');
  private count = 0;

  constructor(kind: 'doorway' | 'room', { name, slug }: CountView, send: Send) {
    const correct = async (change: number): Promise<void> => {
      const refusal = await send(`${kind}s/${slug}/set/count`, { value: Math.max(0, this.count + change) });
      setText(find(this.root, '.notice'), refusal ? sentence(refusal) : '');
    };
    setText(find(this.root, '.kind'), kind === 'room' ? 'Room' : 'Doorway');
    setText(find(this.root, '.name'), name);
    find(this.root, '.fewer').addEventListener('click', () => void correct(-1));
    find(this.root, '.more').addEventListener('click', () => void correct(1));
  }

  show(view: CountView | DoorwayView): void {
    this.count = view.count;
    setText(find(this.root, '.count'), `${view.count}`);
    setText(find(this.root, '.passes'), 'left' in view ? `${view.entered} entered, ${view.left} left` : '');
  }
}
