import { MEDIA_TYPES } from '../senml/formats/media-types.js';
import type { Request } from './endpoint.js';
import { packBlock } from './option-values.js';
import { refusal, type Reply } from './reply.js';

const LINK_FORMAT = { name: 'application/link-format', number: 40 };

/** `/.well-known/core` (RFC 6690). */
export function discover({ method, accept, block2 }: Request): Reply {
  if (method !== 'GET') return refusal('4.05', 'use GET');
  if (accept !== undefined && accept !== LINK_FORMAT.name) {
    return refusal('4.06', `only ${LINK_FORMAT.name} is available`);
  }
  const formats = MEDIA_TYPES.map(({ contentFormat }) => contentFormat);
  const links = Buffer.from(`</senml>;ct="${formats.join(' ')}"`);
  const format = { name: 'Content-Format', value: LINK_FORMAT.number } as const;
  if (block2 === undefined) return { code: '2.05', options: [format], payload: links };

  const start = block2.number * block2.size;
  if (start >= links.length) return refusal('4.02', `there is no block ${block2.number}`);
  const end = start + block2.size;
  const block = packBlock({ ...block2, more: end < links.length });
  return {
    code: '2.05',
    options: [format, { name: 'Block2', value: block }],
    payload: links.subarray(start, end),
  };
}
