import { byId, element, formatCount, percent } from '../dom.js';
import type { Size } from '../messages.js';

/** About what an IEEE 802.15.4 frame leaves for a payload. */
const FRAME_BYTES = 80;

function sizeRow(label: string, bytes: number | undefined, scale: number, absent: string) {
  const track = element('span', 'track');
  const frame = element('span', 'frame');
  frame.style.left = percent(FRAME_BYTES, scale);
  const amount = element('span', 'amount', absent);
  if (bytes !== undefined) {
    const bar = element('span', label.endsWith('EXI') ? 'bar exi' : 'bar');
    bar.style.width = percent(bytes, scale);
    track.append(bar);
    const fits = bytes <= FRAME_BYTES;
    const ratio = Math.ceil((10 * bytes) / FRAME_BYTES) / 10;
    const verdict = fits
      ? 'fits'
      : `${ratio < 100 ? ratio.toFixed(1) : formatCount(Math.ceil(ratio))}×`;
    const size = element('b', '', `${formatCount(bytes)} B`);
    amount.replaceChildren(size, ' ', element('span', fits ? 'verdict fits' : 'verdict', verdict));
  }
  track.append(frame);
  return element('li', '', element('span', 'label', label), track, amount);
}

/** `pending` is the label of a size that is still being worked out. */
export function showSizes(sizes: readonly Size[], pending?: string): void {
  const scale = Math.max(FRAME_BYTES * 1.25, ...sizes.map(({ bytes }) => bytes ?? 0));
  const rows = sizes.map(({ label, bytes }) => sizeRow(label, bytes, scale, 'cannot hold it'));
  if (pending) rows.push(sizeRow(pending, undefined, scale, 'searching…'));
  byId('sizes').replaceChildren(...rows);
  byId('no-sizes').hidden = rows.length > 0;
}
