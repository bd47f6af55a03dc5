/** What stands around the hexdump: the totals above it, and the selected fields below. */

import { sum } from '../../src/common/collections.js';
import { counted } from '../../src/common/errors.js';
import { describeOffset, inOctets } from '../../src/inspect/wording.js';
import { element, formatCount, type FindPart } from '../dom.js';
import type { ShownField, StreamView } from '../messages.js';

const MAX_ROWS = 5;

function bitsCell({ bits, length }: ShownField): (Node | string)[] {
  if (bits.length === length && length > 0) return [inOctets(bits)];
  return [bits && `${inOctets(bits.slice(0, 16))}… `, element('em', '', counted(length, 'bit'))];
}

function fieldRow(field: ShownField, isSelected: boolean): HTMLElement {
  const row = element(
    'tr',
    field.category,
    element('td', 'place', describeOffset(field)),
    element('td', 'bits', ...bitsCell(field)),
    element('td', 'kind', field.kind),
    element('td', 'meaning', field.meaning),
  );
  if (isSelected) row.setAttribute('aria-current', 'true');
  return row;
}

/** Shows `selected` among the fields of its group. */
export function showDetail(part: FindPart, selected: ShownField, group: ShownField[]): void {
  const middle = group.indexOf(selected) - Math.floor(MAX_ROWS / 2);
  const from = Math.max(0, Math.min(middle, group.length - MAX_ROWS));
  const rows = group.slice(from, from + MAX_ROWS);
  part('path').textContent =
    selected.path ?? (selected.event === undefined ? selected.category : '/');
  part('fields').replaceChildren(...rows.map((field) => fieldRow(field, field === selected)));

  const hasOwnCode = selected.alternatives || selected.event === undefined;
  const code = hasOwnCode ? selected : group.find(({ alternatives }) => alternatives);
  const choices = (code?.alternatives ?? []).map((text) => {
    const isTaken = code!.meaning.split(': ').includes(text);
    return element('li', isTaken ? 'taken' : '', text);
  });
  part('choices').replaceChildren(...choices);
  part('choices-section').hidden = choices.length === 0;
}

/** For screen readers, which should not hear the whole table at each step. */
export function announce(part: FindPart, field: ShownField): void {
  const { kind, meaning, length } = field;
  const place = `${describeOffset(field)}, ${counted(length, 'bit')}`;
  part('announcement').textContent = `${kind}: ${meaning}, at ${place}`;
}

/** Where the bits went. It is also the key to the hexdump's colours. */
export function showTotals(part: FindPart, totals: StreamView['totals']): void {
  const entries = Object.entries(totals);
  const all = sum(Object.values(totals)) || 1;
  const shares = entries.flatMap(([shade, bits]) => {
    const share = element('span', shade);
    share.style.flexGrow = String(bits);
    return bits > 0 ? share : [];
  });
  part('shares').replaceChildren(...shares);
  const keys = entries.map(([shade, bits]) => {
    const amount = ` ${formatCount(bits)} bits · ${Math.round((100 * bits) / all)}%`;
    return element('li', shade, element('b', '', shade), amount);
  });
  part('totals').replaceChildren(...keys);
}
