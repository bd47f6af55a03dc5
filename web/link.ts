/** Keeps the work in the fragment of the page's address, which a browser sends to nobody. */

import { deflateRaw } from 'pako';
import { fromBase64, toBase64, toBase64Url } from '../src/common/base64.js';
import { concatBytes } from '../src/common/bytes.js';
import { sum } from '../src/common/collections.js';
import { utf8 } from '../src/common/text-encodings.js';
import { createInflater } from '../src/exi/compression/inflater.js';
import type { Content, Work } from './messages.js';

/** Version 1 is `Work` as JSON, with bytes as `{ base64 }`, deflated and in base64url. */
const PREFIX = '#v1=';
/** Firefox takes an address of up to 1 MiB. */
const MAX_FRAGMENT = 1_000_000;
const MAX_JSON = 8_000_000;

function contentsOf({ input, other = '', pastedSchema, schemaFiles }: Work): Content[] {
  return [input, other, pastedSchema, ...schemaFiles.map(({ content }) => content)];
}

function fragmentOf(work: Work): string | undefined {
  // Deflating more would hold the page up.
  if (sum(contentsOf(work).map(({ length }) => length)) > MAX_JSON / 4) return undefined;
  const json = JSON.stringify(work, (_, value) =>
    value instanceof Uint8Array ? { base64: toBase64(value) } : value,
  );
  const bytes = utf8(json);
  const fragment = PREFIX + toBase64Url(deflateRaw(bytes));
  return fragment.length > MAX_FRAGMENT || bytes.length > MAX_JSON ? undefined : fragment;
}

/** Returns whether the address holds the work. If it is too large, the history entry does, for a reload. */
export function keep(work: Work): boolean {
  const fragment = fragmentOf(work);
  const address = location.href.split('#')[0];
  try {
    history.replaceState(fragment ? null : work, '', address + (fragment ?? ''));
  } catch {
    // Browsers bound what an entry holds, too. A reload must not bring back older work.
    history.replaceState(null, '', address);
  }
  return location.hash !== '';
}

function inflated(bytes: Uint8Array): Uint8Array {
  const inflater = createInflater();
  inflater.push(bytes);
  const pieces: Uint8Array[] = [];
  for (let size = 0, piece; size <= MAX_JSON && (piece = inflater.pull()); size += piece.length) {
    pieces.push(piece.slice());
  }
  return concatBytes(pieces);
}

function isContent(value: unknown): value is Content {
  return typeof value === 'string' || value instanceof Uint8Array;
}

function isWork(work: Work): boolean {
  const { schemaFiles, settings, message, preferred = '' } = work;
  const texts = [preferred, ...Object.values(settings), ...schemaFiles.map(({ name }) => name)];
  return (
    contentsOf(work).every(isContent) &&
    texts.every((each) => typeof each === 'string') &&
    Number.isInteger(message) &&
    message >= 0
  );
}

/** The work that the address or the history entry holds, if any. Throws for a link that is damaged. */
export function kept(): Work | undefined {
  const { hash } = location;
  if (!/^#v\d+=/.test(hash)) return history.state ?? undefined;
  if (!hash.startsWith(PREFIX))
    throw new Error('this link was made by a later version of the page');
  try {
    const json = new TextDecoder().decode(inflated(fromBase64(hash.slice(PREFIX.length))!));
    const work = JSON.parse(json, (_, value) =>
      value?.base64 === undefined ? value : fromBase64(value.base64),
    );
    if (isWork(work)) return work;
  } catch {
    // Whatever the fault, the user can only ask for the link again.
  }
  throw new Error('this link is damaged; it may have been cut off when it was copied');
}
