/** The messages of one of the two inputs. */

import type { ExiguousError } from '../../src/common/errors.js';
import { readPacketComment, type Packet } from '../../src/common/message.js';
import { readMessages } from '../../src/common/messages.js';
import { Exchange, type ExchangeMatch } from '../../src/inspect/exchange.js';
import { detectPasted } from '../../src/senml/formats/detect.js';
import { parse } from '../../src/senml/formats/parse.js';
import { kindOf } from '../../src/workbench.js';
import {
  isBlank,
  partsOf,
  textOf,
  toBytes,
  type Content,
  type Input,
  type Notice,
  type Part,
} from '../messages.js';
import { attempt } from './notices.js';
import type { Setup } from './setup.js';
import { readStream } from './source.js';

export interface Item extends Part {
  payloadType?: number;
  packet?: Packet;
  /** What the exchange says of its schema. */
  match?: ExchangeMatch;
  /** Why the message's bytes cannot be had. */
  fault?: ExiguousError;
  /** The text or file that the message is part of, or all of. */
  whole: Content;
}

function split({ name, content: whole }: Part, setup: Setup, notices: Notice[]): Item[] {
  const one: Item = { name, content: whole, whole };
  if (detectPasted(whole) && !readPacketComment(textOf(whole))) return [one];
  const given = toBytes(whole);
  const isWhole = (line: Uint8Array) =>
    !readStream(line, setup).inspection.error || !!attempt(() => parse(line));
  const onWarning = ({ message }: { message: string }) =>
    notices.push({ severity: 'warning', message });
  const found = attempt(
    () => readMessages(given, { isWhole, onWarning }).messages,
    (error) => (one.fault = error),
  );
  // Text that is taken as it is must not be decoded again by the encoding that it declares.
  return (
    found?.map(({ bytes, ...rest }) => ({
      ...one,
      ...rest,
      content: bytes === given ? whole : bytes,
    })) ?? [one]
  );
}

export function messagesOf(input: Input, setup: Setup, notices: Notice[]): Item[] {
  if (!Array.isArray(input) && isBlank(input)) return [];
  const items = partsOf(input).flatMap((part) => split(part, setup, notices));
  const exchange = new Exchange(setup.schemas ?? [], setup.options);
  for (const item of items) {
    const { content: bytes, payloadType, packet, fault } = item;
    if (fault || typeof bytes === 'string' || kindOf(bytes) !== 'exi') continue;
    item.match = exchange.match({ bytes, payloadType, packet });
  }
  return items;
}
