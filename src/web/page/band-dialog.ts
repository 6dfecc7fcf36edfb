import type { BandView } from '../views.ts';
import { isZone, type Band, type BandCommands } from './band-commands.ts';
import { find, sentence, setText } from './dom.ts';

/** The dialog that names a new band, or edits or deletes one. */
export class BandDialog {
  private readonly name: HTMLInputElement;
  private readonly near: HTMLInputElement;
  private readonly far: HTMLInputElement;
  private readonly ignored: HTMLInputElement;
  /** Undefined for a new one. */
  private edited: Band | undefined;

  constructor(
    readonly root: HTMLDialogElement,
    private readonly commands: BandCommands,
  ) {
    [this.name, this.near, this.far] = ['name', 'near', 'far'].map((key) =>
      find<HTMLInputElement>(root, `[name=${key}]`),
    );
    this.ignored = find(root, '[value=ignored]');
    root.addEventListener('change', () => this.offerName());
    root.addEventListener('submit', (event) => {
      event.preventDefault();
      void this.finish(this.save());
    });
    find(root, '.delete').addEventListener(
      'click',
      () => this.edited && void this.finish(commands.remove(this.edited)),
    );
    find(root, '.close').addEventListener('click', () => root.close());
  }

  /** The new band, for as long as it is being named. */
  get draft(): BandView | undefined {
    return this.root.open && !this.edited ? this.edges : undefined;
  }

  /** With `isNew`, only the edges are taken. */
  open(band: Band, isNew: boolean): void {
    const { root, name } = this;
    this.edited = isNew ? undefined : band;
    find<HTMLFormElement>(root, 'form').reset();
    if (!isNew && !isZone(band)) this.ignored.checked = true;
    setText(find(root, 'h2'), isNew ? 'New zone or ignored band' : isZone(band) ? `Zone ${band.name}` : 'Ignored band');
    setText(find(root, '.primary'), isNew ? 'Add' : 'Save');
    setText(find(root, '.notice'), '');
    find(root, '.kinds').hidden = !isNew;
    find(root, '.delete').hidden = isNew;
    name.value = isZone(band) ? band.name : this.commands.freeName;
    [this.near.valueAsNumber, this.far.valueAsNumber] = [band.min_mm, band.max_mm];
    this.offerName();
    root.showModal();
    const first = name.disabled ? this.near : name;
    first.focus();
    first.select();
  }

  private get edges(): BandView {
    return { min_mm: this.near.valueAsNumber, max_mm: this.far.valueAsNumber };
  }

  private offerName(): void {
    this.name.disabled = find(this.root, '.name').hidden = this.ignored.checked;
  }

  private save(): Promise<string | undefined> {
    const { commands, edited, edges, name } = this;
    const keys = name.disabled ? edges : { name: name.value, ...edges };
    return edited ? commands.change(edited, keys) : commands.add(keys);
  }

  private async finish(outcome: Promise<string | undefined>): Promise<void> {
    const refusal = await outcome;
    if (refusal) setText(find(this.root, '.notice'), sentence(refusal));
    else this.root.close();
  }
}
