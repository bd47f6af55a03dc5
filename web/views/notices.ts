/** What the page has to say in words: errors and warnings, the list of messages, and the verdict. */

import { button, byId, element, formatCount, reveal } from '../dom.js';
import type { Analysis, Notice, Remedy } from '../messages.js';

interface NoticeActions {
  goTo(notice: Notice): void;
  apply(remedy: Remedy, notice: Notice): void;
}

function noticeItem(notice: Notice, actions: NoticeActions): HTMLElement {
  const { severity, message, excerpt, caret, target, side, remedies = [] } = notice;
  const kind = severity === 'error' ? 'Error' : 'Warning';
  const lead = element('strong', '', side === 'other' ? `${kind} in B: ` : `${kind}: `);
  const item = element('li', `notice ${severity}`, element('p', '', lead, message));
  if (caret || target) item.append(button('Show', '', () => actions.goTo(notice)));
  if (excerpt) {
    item.append(element('pre', '', excerpt.before, element('mark', '', excerpt.at), excerpt.after));
  }
  const buttons = remedies.map((remedy) => {
    const made = button(remedy.label, '', () => actions.apply(remedy, notice));
    if (remedy.isInForce !== undefined) made.ariaPressed = String(remedy.isInForce);
    return made;
  });
  if (buttons.length > 0) item.append(element('div', 'remedies', ...buttons));
  return item;
}

export function showNotices({ notices, omittedNotices }: Analysis, actions: NoticeActions): void {
  const items = notices.map((notice) => noticeItem(notice, actions));
  if (omittedNotices > 0) {
    items.push(element('li', 'hint', `and ${formatCount(omittedNotices)} more`));
  }
  byId('notices').replaceChildren(...items);
}

export function showVerdict({ verdict }: Analysis): void {
  const card = byId('verdict');
  card.hidden = !verdict;
  if (!verdict) return;
  card.dataset.kind = verdict.kind;
  const lines = verdict.lines.map((line) => element('p', '', line));
  card.replaceChildren(element('h2', '', verdict.text), ...lines);
}

/** They are radio buttons, so that the arrow keys step through an exchange. */
export function showMessages({ messages, connections, message }: Analysis): void {
  byId('messages-card').hidden = messages.length === 0;
  const troubled = messages.filter(({ problems }) => problems.length > 0).length;
  byId('messages-note').textContent =
    formatCount(messages.length) +
    (troubled > 0 ? `, ${formatCount(troubled)} with a problem` : '');
  byId('connections').replaceChildren(
    ...connections.map((text, index) => element('li', '', `Connection ${index + 1}: ${text}`)),
  );
  const rows = messages.map(({ bytes, title, schema, origin, problems }, index) => {
    const radio = Object.assign(element('input', 'unseen'), {
      type: 'radio',
      name: 'message',
      value: String(index),
      checked: index === message,
    });
    return element(
      'label',
      '',
      radio,
      element('span', 'hint', `${index + 1}`),
      element('span', 'title', title, element('span', 'problem', problems.join(', '))),
      element('span', 'hint schema', schema),
      element('span', 'hint size', `${formatCount(bytes)} B`),
      element('span', 'hint origin', origin),
    );
  });
  byId('messages').replaceChildren(...rows);
  reveal(byId('messages'), rows[message]);
}
