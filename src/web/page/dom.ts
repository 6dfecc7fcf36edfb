// Text goes into the page through `textContent` and attributes only, so no name can become markup.

export function find<T extends HTMLElement = HTMLElement>(root: ParentNode, selector: string): T {
  const element = root.querySelector<T>(selector);
  if (!element) throw new Error(`the page has no ${selector}`);
  return element;
}

export function fromTemplate(id: string): HTMLElement {
  const { content } = find<HTMLTemplateElement>(document, `template#${id}`);
  return document.importNode(find(content, '*'), true);
}

/** Leaves equal text alone, or a screen reader would repeat it and a selection would be lost. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/** A long name is cut short, so its tooltip has it whole. */
export function setName(element: HTMLElement, name: string): void {
  element.textContent = element.title = name;
}

export const sentence = (text: string): string => `${text[0].toUpperCase()}${text.slice(1).replace(/\.$/, '')}.`;

export function download(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  // Safari reads it only once the user has agreed to the download.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
