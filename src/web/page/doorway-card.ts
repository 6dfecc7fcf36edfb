import type { DoorwayView } from '../views.ts';
import type { Send } from './daemon.ts';
import { find, fromTemplate, sentence, setText } from './dom.ts';

/** A doorway's counts, and buttons to correct the number of people inside. */
export class DoorwayCard {
  readonly root = fromTemplate('doorway');
  private count = 0;

  constructor({ name, slug }: DoorwayView, send: Send) {
    const correct = async (change: number): Promise<void> => {
      const refusal = await send(`doorways/${slug}/set/count`, { value: Math.max(0, this.count + change) });
      setText(find(this.root, '.notice'), refusal ? sentence(refusal) : '');
    };
    setText(find(this.root, '.name'), name);
    find(this.root, '.fewer').addEventListener('click', () => void correct(-1));
    find(this.root, '.more').addEventListener('click', () => void correct(1));
  }

  show({ count, entered, left }: DoorwayView): void {
    this.count = count;
    setText(find(this.root, '.count'), `${count}`);
    setText(find(this.root, '.passes'), `${entered} entered, ${left} left`);
  }
}
