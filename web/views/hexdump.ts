import { toHex } from '../../src/common/bytes.js';
import { startOf } from '../../src/inspect/inspection.js';
import { element, percent } from '../dom.js';
import type { Page } from '../messages.js';

/** A narrow screen shows this many bytes in a row, and a wide one twice as many. */
const GROUP_BYTES = 8;

/**
 * Draws each byte over a coloured piece for each field that has bits in it. Returns the pieces of
 * each of the page's fields; a piece's `data-field` is its field's place in the page.
 */
export function drawHexdump(pane: HTMLElement, { start, bytes, fields }: Page): HTMLElement[][] {
  const nodes: HTMLElement[] = [];
  const cells = Array.from(bytes, (_, index) => {
    if (index % GROUP_BYTES === 0) {
      const offset = (start + index).toString(16).padStart(4, '0');
      nodes.push(element('span', index % (2 * GROUP_BYTES) ? 'offset narrow' : 'offset', offset));
    }
    const digits = element('span', 'digits', toHex(bytes.subarray(index, index + 1)));
    const cell = element('span', 'byte', digits);
    nodes.push(cell);
    return cell;
  });
  const pieces = fields.map((field, place) => {
    const first = startOf(field) - start * 8;
    const end = Math.min(first + field.length, bytes.length * 8);
    const own: HTMLElement[] = [];
    for (let at = Math.max(first, 0); at < end;) {
      const width = Math.min(8 - (at % 8), end - at);
      const piece = element('i', `${field.category}${at === first ? ' first' : ''}`);
      piece.style.left = percent(at % 8, 8);
      piece.style.width = percent(width, 8);
      piece.dataset.field = String(place);
      cells[Math.floor(at / 8)].prepend(piece);
      own.push(piece);
      at += width;
    }
    return own;
  });
  if (fields.at(-1)?.category === 'undecoded' && fields.at(-1)!.length === 0) {
    const missing = element('i', 'undecoded first missing');
    missing.dataset.field = String(fields.length - 1);
    pieces.at(-1)!.push(missing);
    if (bytes.length % GROUP_BYTES === 0) {
      nodes.push(element('span', bytes.length % (2 * GROUP_BYTES) ? 'offset narrow' : 'offset'));
    }
    nodes.push(element('span', 'byte', missing, element('span', 'digits', '??')));
  }
  pane.replaceChildren(...nodes);
  return pieces;
}
