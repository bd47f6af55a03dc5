/** A control that is hidden, rebuilt or inert for a moment loses the focus to the page's body. */

/** No text box, which would bring up a phone's keyboard. */
const CONTROLS = 'button:enabled, select, summary, input:checked, [tabindex]';

/** What was last focused or pointed at, and then the elements around it. */
let trail: HTMLElement[] = [];

for (const type of ['focusin', 'pointerdown']) {
  addEventListener(type, (event) => {
    trail = event.composedPath().filter((node) => node instanceof HTMLElement);
  });
}

function isShown(node: Element): boolean {
  return node.getClientRects().length > 0;
}

/** Gives a lost focus back to its control, or else to the one that has taken its place. */
export function restoreFocus(): void {
  const { activeElement, body } = document;
  if (activeElement && activeElement !== body && isShown(activeElement)) return;
  const [last, ...around] = trail;
  if (!last?.matches('button, select, input, textarea, [tabindex]')) return;
  const near = around.flatMap((node) => [...node.querySelectorAll<HTMLElement>(CONTROLS)]);
  const namesakes = near.filter(({ textContent }) => textContent === last.textContent);
  [last, ...namesakes, ...near].find(isShown)?.focus({ preventScroll: true });
}
