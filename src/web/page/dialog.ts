import type { FieldView } from '../views.ts';
import { find, KeyedList, onClick, setStatus, setText, type Status } from './dom.ts';
import { FormRow } from './form-row.ts';
import { toast } from './toast.ts';

export type Values = Record<string, unknown>;
/** Why something was not done, in plain words. Undefined if it was. */
export type Outcome = Promise<string | undefined>;

export interface Work {
  status?: Status;
  /** From 0 to 1, or null if that is not known. It is there only while the work goes on. */
  progress?: number | null;
}

/** What a dialog asks and does. Its functions are called at each snapshot, with what the user has edited so far. */
export interface Form {
  title: string;
  /** The label of the button that submits it. */
  verb: string;
  fields(edits: Values): FieldView[];
  /** The values in force, or why there is nothing to edit any more. */
  inForce(edits: Values): Values | string;
  /** A paragraph above the fields. */
  intro?(values: Values): string;
  /** A paragraph below them. */
  advice?(values: Values): string;
  /** Buttons that each give values to fill in, or why they cannot. */
  helpers?: Record<string, () => Values | string>;
  submit(edits: Values, values: Values): Outcome;
  remove?(): Outcome;
  /** For a form that starts some work, and stays open to show how it goes. */
  work?(): Work;
  onEdit?(): void;
  onClose?(): void;
}

/**
 * The page's one dialog. Nothing is sent until it is submitted, and then only what was edited. It closes by itself only
 * once the daemon has agreed, and a refusal appears beside the button.
 */
class Dialog {
  private readonly root = find<HTMLDialogElement>(document, 'dialog');
  private readonly lists = ['.usual', '.advanced > div'].map(
    (selector) =>
      new KeyedList<FieldView, FormRow>(
        find(this.root, selector),
        ({ key }) => key,
        (field) => new FormRow(field),
      ),
  );
  private form: Form | undefined;
  private refusal: string | undefined;
  private sending = false;
  /** The values in force when they were last shown, as JSON. */
  private shown = '';

  constructor() {
    const { root } = this;
    root.addEventListener('input', () => this.onEdit());
    root.addEventListener('submit', (event) => {
      event.preventDefault();
      this.submit();
    });
    // This event comes late, and another form may have opened by then.
    root.addEventListener('close', () => root.open || this.close());
    onClick(root, '.close', () => this.close());
    onClick(root, '.remove', () => this.send((form) => form.remove?.()));
  }

  get isOpen(): boolean {
    return this.form !== undefined;
  }

  /** As the fields show them, if this form is open. */
  valuesOf(form: Form | undefined): Values | undefined {
    return form && form === this.form ? this.values(() => true) : undefined;
  }

  open(form: Form): void {
    const { root } = this;
    this.close();
    this.form = form;
    toast();
    setText(find(root, 'h2'), form.title);
    setText(find(root, '.primary'), form.verb);
    setText(find(root, '.close'), form.work ? 'Close' : 'Cancel');
    find(root, '.remove').hidden = !form.remove;
    find<HTMLDetailsElement>(root, '.advanced').open = false;
    find(root, '.helpers').replaceChildren(
      ...Object.entries(form.helpers ?? {}).map(([textContent, help]) =>
        Object.assign(document.createElement('button'), {
          type: 'button',
          textContent,
          onclick: () => this.fill(help()),
        }),
      ),
    );
    this.refresh();
    root.showModal();
    // Else a phone would cover the form with its keyboard.
    if (root.querySelector('.row:first-child [type=text]')) [...this.rows.values()][0].focus();
    else find(root, 'h2').focus();
  }

  /** To be called when a refusal may no longer hold. */
  forgetRefusal(): void {
    this.refusal = undefined;
  }

  refresh(): void {
    const { root, form } = this;
    if (!form) return;
    const inForce = form.inForce(this.edits);
    const gone = typeof inForce === 'string';
    if (!gone) this.showFields(form, inForce);
    const values = this.values(() => true);
    setText(find(root, '.intro'), form.intro?.(values) ?? '');
    setText(find(root, '.advice'), form.advice?.(values) ?? '');

    const { status = ['', 'plain'], progress } = form.work?.() ?? {};
    const refusal = gone && !this.sending ? inForce : this.refusal;
    setStatus(find(root, '.outcome'), refusal ? [refusal, 'bad'] : status);
    const bar = find<HTMLProgressElement>(root, 'progress');
    bar.hidden = progress === undefined;
    if (typeof progress === 'number') bar.value = progress;
    else bar.removeAttribute('value');
    find<HTMLFieldSetElement>(root, 'fieldset').disabled = !bar.hidden;
    // A button that is really disabled would drop the keyboard's focus.
    for (const button of ['.primary', '.remove'])
      find(root, button).ariaDisabled = `${gone || this.sending || !bar.hidden}`;
  }

  private showFields(form: Form, inForce: Values): void {
    const shown = JSON.stringify(inForce);
    if (shown !== this.shown) this.forgetRefusal();
    this.shown = shown;
    const fields = form.fields(this.edits);
    this.lists.forEach((list, index) => {
      const own = fields.filter(({ advanced }) => (advanced ? 1 : 0) === index);
      list.show(own).forEach((row, at) => row.show(own[at], inForce[own[at].key]));
    });
    find(this.root, '.advanced').hidden = !fields.some(({ advanced }) => advanced);
  }

  private get rows(): Map<string, FormRow> {
    return new Map(this.lists.flatMap(({ views }) => [...views]));
  }

  private get edits(): Values {
    return this.values(({ edited }) => edited);
  }

  private values(wanted: (row: FormRow) => boolean): Values {
    return Object.fromEntries([...this.rows].flatMap(([key, row]) => (wanted(row) ? [[key, row.value]] : [])));
  }

  private onEdit(): void {
    this.forgetRefusal();
    this.form?.onEdit?.();
    this.refresh();
  }

  private refuse(refusal: string | undefined): void {
    // Values in force that have changed meanwhile must not wipe this one.
    this.refresh();
    this.refusal = refusal;
    this.refresh();
  }

  private fill(values: Values | string): void {
    if (typeof values === 'string') return this.refuse(values);
    for (const [key, row] of this.rows) if (key in values) Object.assign(row, { value: values[key], edited: true });
    this.onEdit();
  }

  private submit(): void {
    const wrong = [...this.rows.values()].find(({ fault }) => fault);
    if (!wrong)
      return void this.send((form) =>
        form.submit(
          this.edits,
          this.values(() => true),
        ),
      );
    this.refuse(wrong.fault);
    wrong.focus();
  }

  private async send(act: (form: Form) => Outcome | undefined): Promise<void> {
    const { form } = this;
    if (!form || find(this.root, '.primary').ariaDisabled === 'true') return;
    this.sending = true;
    this.refuse(undefined);
    const refusal = await act(form);
    if (form !== this.form) return refusal ? this.tellLate(`${form.title}: ${refusal}`) : undefined;
    this.sending = false;
    if (refusal || form.work) this.refuse(refusal);
    else this.close();
  }

  /** For a form that was closed before its answer came. */
  private tellLate(refusal: string): void {
    if (this.form) this.refuse(refusal);
    else toast(refusal);
  }

  private close(): void {
    const { form } = this;
    [this.form, this.refusal, this.sending] = [undefined, undefined, false];
    this.root.close();
    for (const list of this.lists) list.show([]);
    form?.onClose?.();
  }
}

export const dialog = new Dialog();
