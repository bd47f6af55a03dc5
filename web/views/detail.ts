import { counted } from '../../src/common/plural.js';
import { describeOffset } from '../../src/inspect/wording.js';
import { byId, element } from '../dom.js';
import type { ShownField } from '../messages.js';

const MAX_ROWS = 5;

function bitsCell({ bits, length }: ShownField): (Node | string)[] {
  const spaced = (digits: string) => digits.replace(/.{8}(?=.)/g, '$& ');
  if (bits.length === length && length > 0) return [spaced(bits)];
  return [bits && `${spaced(bits.slice(0, 16))}… `, element('em', '', counted(length, 'bit'))];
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
export function showDetail(selected: ShownField, group: ShownField[]): void {
  const middle = group.indexOf(selected) - Math.floor(MAX_ROWS / 2);
  const from = Math.max(0, Math.min(middle, group.length - MAX_ROWS));
  const rows = group.slice(from, from + MAX_ROWS);
  byId('path').textContent =
    selected.path ?? (selected.event === undefined ? selected.category : '/');
  byId('fields').replaceChildren(...rows.map((field) => fieldRow(field, field === selected)));

  const hasOwnCode = selected.alternatives || selected.event === undefined;
  const code = hasOwnCode ? selected : group.find(({ alternatives }) => alternatives);
  const choices = (code?.alternatives ?? []).map((text) => {
    const isTaken = code!.meaning.split(': ').includes(text);
    return element('li', isTaken ? 'taken' : '', text);
  });
  byId('choices').replaceChildren(...choices);
  byId('choices-section').hidden = choices.length === 0;
}

/** For screen readers, which should not hear the whole table at each step. */
export function announce(field: ShownField): void {
  const { kind, meaning, length } = field;
  const place = `${describeOffset(field)}, ${counted(length, 'bit')}`;
  byId('announcement').textContent = `${kind}: ${meaning}, at ${place}`;
}
