import { byId, element, formatCount } from '../dom.js';
import type { StreamView } from '../messages.js';

/** Where the bits went. It is also the key to the hexdump's colours. */
export function showTotals(totals: StreamView['totals']): void {
  const entries = Object.entries(totals);
  const all = entries.reduce((sum, [, bits]) => sum + bits, 0) || 1;
  const shares = entries.flatMap(([shade, bits]) => {
    const share = element('span', shade);
    share.style.flexGrow = String(bits);
    return bits > 0 ? share : [];
  });
  byId('shares').replaceChildren(...shares);
  const keys = entries.map(([shade, bits]) => {
    const amount = ` ${formatCount(bits)} bits · ${Math.round((100 * bits) / all)}%`;
    return element('li', shade, element('b', '', shade), amount);
  });
  byId('totals').replaceChildren(...keys);
}
