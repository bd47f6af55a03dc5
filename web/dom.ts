/** Elements are only ever built from nodes and strings, so the user's text cannot become markup. */

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = '',
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function button(label: string, className: string, onClick: () => void): HTMLButtonElement {
  const made = element('button', className, label);
  made.type = 'button';
  made.addEventListener('click', onClick);
  return made;
}

export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  return document.getElementById(id) as Type;
}

/** Finds an element of one of two panels that are alike. */
export type FindPart = (id: string) => HTMLElement;

export function percent(part: number, whole: number): string {
  return `${(100 * part) / whole}%`;
}

export function formatCount(amount: number): string {
  return amount.toLocaleString('en');
}

/** Scrolls `pane` alone; `scrollIntoView` would move the whole page too. */
export function reveal(pane: HTMLElement, target: Element | undefined): void {
  if (!target) return;
  const outer = pane.getBoundingClientRect();
  const inner = target.getBoundingClientRect();
  if (inner.top >= outer.top && inner.bottom <= outer.bottom) return;
  pane.scrollTop += inner.top - outer.top - outer.height / 3;
}
