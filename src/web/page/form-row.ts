import type { FieldView } from '../views.ts';
import { find, fromTemplate, setText } from './dom.ts';

type Input = HTMLInputElement | HTMLSelectElement;

const inputOf = (attributes: Record<string, string | number>): HTMLInputElement =>
  Object.assign(document.createElement('input'), attributes);

function controlOf({ key, control }: FieldView): HTMLElement[] {
  switch (control.kind) {
    case 'switch':
      return [inputOf({ type: 'checkbox' })];
    case 'text':
      return [inputOf({ type: 'text', maxLength: 64, autocomplete: 'off' })];
    case 'number':
      return [inputOf({ type: 'number', inputMode: control.step < 1 ? 'decimal' : 'numeric' })];
    case 'select': {
      const select = document.createElement('select');
      select.append(...control.options.map(({ label, value }) => new Option(label, value)));
      return [select];
    }
    case 'radio':
      return control.options.map(({ value, label, doc = '' }) => {
        const option = fromTemplate('option');
        Object.assign(find(option, 'input'), { name: key, value });
        setText(find(option, 'strong'), label);
        setText(find(option, '.doc'), doc);
        return option;
      });
  }
}

/** One field of a form. It follows the value in force until the user edits it. */
export class FormRow {
  readonly root = fromTemplate('row');
  edited = false;
  private readonly inputs: Input[];

  constructor(private field: FieldView) {
    const { root } = this;
    root.dataset.control = field.control.kind;
    find(root, '.control').append(...controlOf(field));
    this.inputs = [...root.querySelectorAll<Input>('input, select')];
    const labelled = field.control.kind === 'radio' ? find(root, '.control') : this.inputs[0];
    if (field.control.kind === 'radio') labelled.role = 'radiogroup';
    labelled.setAttribute('aria-label', field.label);
    root.addEventListener('input', () => (this.edited = true));
  }

  /** An empty number is null. */
  get value(): unknown {
    const [input] = this.inputs as HTMLInputElement[];
    if (input.type === 'radio') return (this.inputs as HTMLInputElement[]).find(({ checked }) => checked)?.value;
    if (input.type === 'number') return input.value === '' ? null : input.valueAsNumber;
    return input.type === 'checkbox' ? input.checked : input.value;
  }

  set value(value: unknown) {
    if (value === this.value) return;
    for (const input of this.inputs as HTMLInputElement[]) {
      if (input.type === 'radio') input.checked = input.value === value;
      else if (input.type === 'checkbox') input.checked = value === true;
      else input.value = `${(value ?? '') as string | number}`;
    }
  }

  /** What is wrong with the value, as far as the page can tell. The daemon has the last word. */
  get fault(): string | undefined {
    const { label, control } = this.field;
    const { valid, valueMissing, badInput } = this.inputs[0].validity;
    if (valid) return undefined;
    if (control.kind !== 'number' || (valueMissing && !badInput)) return `${label} is missing.`;
    return `${label} must be ${control.range}.`;
  }

  show(field: FieldView, inForce: unknown): void {
    this.field = field;
    const { root, inputs } = this;
    const { label, doc, control, optional = false } = field;
    if (!this.edited) this.value = inForce;
    setText(find(root, '.label'), label);
    setText(find(root, ':scope > .doc'), doc);
    setText(
      find(root, '.range'),
      control.kind === 'number' ? control.range.replace(/a (whole )?number from /, '') : '',
    );
    inputs[0].required = !optional && control.kind !== 'switch';
    if (control.kind === 'number') {
      Object.assign(inputs[0], { min: control.min, max: control.max, step: control.step < 1 ? 'any' : 1 });
    }
    inputs[0].setAttribute('aria-invalid', `${this.edited && this.fault !== undefined}`);
  }

  focus(): void {
    const input = this.inputs.find((each) => 'checked' in each && each.checked) ?? this.inputs[0];
    this.root.closest('details')?.setAttribute('open', '');
    input.focus();
    if ('select' in input) input.select();
    this.root.scrollIntoView({ block: 'nearest' });
  }
}
