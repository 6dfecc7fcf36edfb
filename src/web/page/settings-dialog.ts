import type { SettingView } from '../views.ts';
import type { Link } from './daemon.ts';
import { find, fromTemplate, sentence, setText } from './dom.ts';

type Input = HTMLInputElement | HTMLSelectElement;

const isSwitch = (input: Input): input is HTMLInputElement => input.type === 'checkbox';

function inputOf(control: SettingView['control']): Input {
  if (control.kind === 'select') {
    const select = document.createElement('select');
    select.append(...control.options.map((option) => new Option(option)));
    return select;
  }
  const attributes =
    control.kind === 'number'
      ? { type: 'number', min: control.min, max: control.max, step: control.step }
      : { type: 'checkbox' };
  return Object.assign(document.createElement('input'), attributes);
}

/** A value that is a mapping, as the region is, has an input for each of its parts. */
const partsOf = ({ value }: SettingView): [part: string, value: unknown][] =>
  typeof value === 'object' && value !== null ? Object.entries(value) : [['', value]];

function fill(input: Input, value: unknown): void {
  if (isSwitch(input)) input.checked = value === true;
  else input.value = `${value as string | number}`;
}

/** The dialog with every live setting of a sensor. The daemon describes them, and each change is sent as it is made. */
export class SettingsDialog {
  constructor(
    private readonly root: HTMLDialogElement,
    name: string,
    private readonly link: Link,
  ) {
    setText(find(root, 'h2'), `Settings of ${name}`);
    find(root, '.close').addEventListener('click', () => root.close());
  }

  /** Gives the reason if it cannot. */
  async open(): Promise<string | undefined> {
    const settings = await this.load();
    if (typeof settings === 'string') return settings;
    const groups = new Map<string, HTMLElement>();
    for (const setting of settings) {
      const title = setting.zone !== null ? `Zone ${setting.zone}` : setting.advanced ? 'Advanced' : 'Sensor';
      const group = groups.get(title) ?? fromTemplate('settings-group');
      groups.set(title, group);
      setText(find(group, 'summary'), title);
      group.toggleAttribute('open', title === 'Sensor');
      group.append(this.rowOf(setting));
    }
    find(this.root, '.groups').replaceChildren(...groups.values());
    this.root.showModal();
    return undefined;
  }

  private load(): Promise<SettingView[] | string> {
    return this.link.read('settings', (response) => response.json() as Promise<SettingView[]>);
  }

  private rowOf(setting: SettingView): HTMLElement {
    const { label, doc, control } = setting;
    const row = fromTemplate('setting');
    const title = control.kind === 'number' && control.unit ? `${label}, in ${control.unit}` : label;
    setText(find(row, 'strong'), title);
    setText(find(row, '.doc'), doc);
    for (const [part, value] of partsOf(setting)) {
      const input = inputOf(control);
      input.setAttribute('aria-label', `${title} ${part}`.trim());
      input.addEventListener('change', () => void this.change(setting.path, part, input, row));
      fill(input, value);
      const holder = document.createElement('label');
      holder.append(part, input);
      find(row, '.inputs').append(holder);
    }
    return row;
  }

  /** The daemon alone judges the value. If it refuses, the input shows the value in force again. */
  private async change(path: string, part: string, input: Input, row: HTMLElement): Promise<void> {
    const value = isSwitch(input) ? input.checked : input.value;
    const refusal = await this.link.send(`set/${path}`, { value: part ? { [part]: value } : value });
    setText(find(row, '.notice'), refusal ? sentence(`not changed: ${refusal}`) : '');
    const settings = refusal ? await this.load() : [];
    const inForce = Array.isArray(settings) && settings.find((setting) => setting.path === path);
    if (inForce) fill(input, new Map(partsOf(inForce)).get(part));
  }
}
