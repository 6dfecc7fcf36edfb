// Text goes into the page through `textContent` and attributes only, so no name can become markup.

export type Tone = 'plain' | 'good' | 'busy' | 'bad' | 'presence';
export type Status = [text: string, tone: Tone];

export function find<T extends HTMLElement = HTMLElement>(root: ParentNode, selector: string): T {
  const element = root.querySelector<T>(selector);
  if (!element) throw new Error(`the page has no ${selector}`);
  return element;
}

export function fromTemplate<T extends HTMLElement = HTMLElement>(id: string): T {
  const { content } = find<HTMLTemplateElement>(document, `template#${id}`);
  return document.importNode(find<T>(content, '*'), true);
}

/** Leaves equal text alone, or a screen reader would repeat it and a selection would be lost. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function setStatus(element: HTMLElement, [text, tone]: Status): void {
  setText(element, text);
  element.dataset.tone = tone;
}

/** A long name is cut short, so its tooltip has it whole. */
export function setName(element: HTMLElement, name: string): void {
  element.textContent = element.title = name;
}

export function onClick(root: ParentNode, selector: string, act: () => unknown): void {
  find(root, selector).addEventListener('click', () => void act());
}

/** Adds or removes children at the end until there are so many, and gives them. `make` is a tag, or makes one. */
export function children(parent: HTMLElement, count: number, make: string | (() => HTMLElement)): HTMLElement[] {
  while (parent.children.length > count) parent.lastElementChild?.remove();
  while (parent.children.length < count)
    parent.append(typeof make === 'string' ? document.createElement(make) : make());
  return [...parent.children] as HTMLElement[];
}

/** An element's children, one for each item. A child that stays is not touched, as it may be held or have the focus. */
export class KeyedList<Item, View extends { root: HTMLElement; destroy?(): void }> {
  views = new Map<string, View>();

  constructor(
    private readonly parent: HTMLElement,
    private readonly keyOf: (item: Item) => string,
    private readonly make: (item: Item) => View,
  ) {}

  show(items: readonly Item[]): View[] {
    const { parent, keyOf, views: before } = this;
    this.views = new Map(items.map((item) => [keyOf(item), before.get(keyOf(item)) ?? this.make(item)]));
    for (const [key, view] of before) {
      if (this.views.has(key)) continue;
      view.root.remove();
      view.destroy?.();
    }
    const views = [...this.views.values()];
    views.forEach(({ root }, index) => {
      if (parent.children[index] !== root) parent.insertBefore(root, parent.children.item(index));
    });
    return views;
  }
}
