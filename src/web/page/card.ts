import { find, fromTemplate, setName, setStatus, setText, type Status } from './dom.ts';

/** One line of the page, which opens to show the rest. */
export abstract class Card<View> {
  readonly root = fromTemplate<HTMLDetailsElement>('card');

  /** `id` follows the `#` of an address that opens this card, and `template` is what it then shows. */
  constructor(id: string, name: string, template: string) {
    const { root } = this;
    root.id = id;
    root.setAttribute('aria-label', name);
    root.append(fromTemplate(template));
    setName(find(root, 'h2'), name);
    root.addEventListener('toggle', () => {
      if (root.open) history.replaceState(null, '', `#${id}`);
      else if (location.hash === `#${id}`) history.replaceState(null, '', location.pathname + location.search);
    });
  }

  abstract show(view: View): void;

  /** For when the daemon is lost. */
  showUnknown(): void {
    setText(find(this.root, '.value'), '');
    setStatus(find(this.root, '.badge'), ['Unknown', 'plain']);
  }

  protected showLine(kind: string, value: string, badge: Status): void {
    setText(find(this.root, 'summary .kind'), kind);
    setText(find(this.root, '.value'), value);
    setStatus(find(this.root, '.badge'), badge);
  }
}
