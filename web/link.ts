/**
 * Keeps the work and the view in the fragment of the page's address, which a browser sends to
 * nobody. Version 2 is `#v2=VIEW.WORK`, and version 1 was `#v1=WORK`. Each part is JSON, with
 * bytes as `{ base64 }`, deflated and in base64url.
 */

import { deflateRaw } from 'pako';
import { fromBase64, toBase64, toBase64Url } from '../src/common/base64.js';
import { concatBytes } from '../src/common/bytes.js';
import { sum } from '../src/common/collections.js';
import { utf8 } from '../src/common/text-encodings.js';
import { createInflater } from '../src/exi/compression/inflater.js';
import { BLANK, partsOf, type Content, type View, type Work } from './messages.js';

const VERSION = 2;
/** Firefox takes an address of up to 1 MiB. */
const MAX_FRAGMENT = 1_000_000;
const MAX_JSON = 8_000_000;

interface Kept {
  work: Work;
  view: View;
}

function contentsOf({ input, other, pastedSchema, schemaFiles }: Work): Content[] {
  const parts = [...partsOf(input), ...partsOf(other), ...schemaFiles];
  return [pastedSchema, ...parts.map(({ content }) => content)];
}

function pack(value: Work | View): string | undefined {
  const json = JSON.stringify(value, (_, item) =>
    item instanceof Uint8Array ? { base64: toBase64(item) } : item,
  );
  const bytes = utf8(json);
  const text = toBase64Url(deflateRaw(bytes));
  return text.length > MAX_FRAGMENT || bytes.length > MAX_JSON ? undefined : text;
}

function unpack(text: string) {
  const inflater = createInflater();
  inflater.push(fromBase64(text)!);
  const pieces: Uint8Array[] = [];
  for (let size = 0, piece; size <= MAX_JSON && (piece = inflater.pull()); size += piece.length) {
    pieces.push(piece.slice());
  }
  return JSON.parse(new TextDecoder().decode(concatBytes(pieces)), (_, item) =>
    item?.base64 === undefined ? item : fromBase64(item.base64),
  );
}

function packWork(work: Work): string | undefined {
  // Whoever shares a link cannot see a B that is closed.
  const shown = work.isComparing ? work : { ...work, other: '' };
  // Deflating more would hold the page up.
  const isSmall = sum(contentsOf(shown).map(({ length }) => length)) <= MAX_JSON / 4;
  return isSmall ? pack(shown) : undefined;
}

/** The view changes at each key, and the work far more seldom. */
let last: { work: Work; packed: string | undefined } | undefined;

/** Returns whether the address holds the work. If it is too large, the history entry does, for a reload. */
export function keep(work: Work, view: View): boolean {
  if (last?.work !== work) last = { work, packed: packWork(work) };
  const address = location.href.split('#')[0];
  try {
    if (last.packed) history.replaceState(null, '', `#v${VERSION}=${pack(view)}.${last.packed}`);
    else history.replaceState({ work, view } satisfies Kept, '', address);
  } catch {
    // Browsers bound what an entry holds, too. A reload must not bring back older work.
    history.replaceState(null, '', address);
  }
  return location.hash !== '';
}

function isValid({ work, view }: Kept): boolean {
  const { input, other, schemaFiles, settings, chosen, message = 0 } = work;
  const names = [...partsOf(input), ...partsOf(other), ...schemaFiles].map(({ name = '' }) => name);
  const texts = [...Object.values(chosen), ...Object.values(settings), ...names, view.output];
  const counts = Object.values(view.marks).flatMap(({ page, field }) => [page, field]);
  return (
    contentsOf(work).every((each) => typeof each === 'string' || each instanceof Uint8Array) &&
    texts.every((each) => typeof each === 'string') &&
    [message, ...counts].every((each) => Number.isInteger(each) && each >= 0)
  );
}

/** Version 1 had no view, had B only while comparing, and kept the schema of one message. */
function fromVersion1({ other, preferred, ...rest }: Work & { preferred?: string }): Kept {
  const chosen = preferred === undefined ? {} : { [rest.message!]: preferred };
  return {
    work: { ...BLANK, ...rest, other: other ?? '', isComparing: other !== undefined, chosen },
    view: { marks: {}, output: 'hex' },
  };
}

/** What the address or the history entry holds, if anything. Throws for a link that is damaged. */
export function kept(): Kept | undefined {
  const match = /^#v(\d+)=(.*)/.exec(location.hash);
  if (!match)
    return history.state?.input ? fromVersion1(history.state) : (history.state ?? undefined);
  const version = Number(match[1]);
  if (version > VERSION) throw new Error('this link was made by a later version of the page');
  try {
    const [first, second] = match[2].split('.', version).map(unpack);
    const found = version === 1 ? fromVersion1(first) : { view: first, work: second };
    if (isValid(found)) return found;
  } catch {
    // Whatever the fault, the user can only ask for the link again.
  }
  throw new Error('this link is damaged; it may have been cut off when it was copied');
}
