import { button, byId, element, formatCount } from '../dom.js';
import type { Analysis, Notice } from '../messages.js';

function noticeItem(notice: Notice, goTo: (notice: Notice) => void): HTMLElement {
  const { severity, message, excerpt, caret, target } = notice;
  const lead = element('strong', '', severity === 'error' ? 'Error: ' : 'Warning: ');
  const item = element('li', `notice ${severity}`, element('p', '', lead, message));
  if (caret || target) item.append(button('Show', 'small', () => goTo(notice)));
  if (excerpt) {
    item.append(element('pre', '', excerpt.before, element('mark', '', excerpt.at), excerpt.after));
  }
  return item;
}

export function showNotices(analysis: Analysis, goTo: (notice: Notice) => void): void {
  const { notices, omittedNotices } = analysis;
  const items = notices.map((notice) => noticeItem(notice, goTo));
  if (omittedNotices > 0) {
    items.push(element('li', 'hint', `and ${formatCount(omittedNotices)} more`));
  }
  byId('notices').replaceChildren(...items);
}
