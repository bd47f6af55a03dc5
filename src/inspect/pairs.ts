/** Two lists of messages, compared by their places. */

import { counted } from '../common/errors.js';
import type { Message } from '../common/message.js';
import type { Comparison } from './difference.js';

const MAX_NAMED = 10;

/** What is said of one message and of several, with the gravest first. */
const FINDINGS = {
  'different-content': ['has different content', 'have different content'],
  unreadable: ['cannot be compared', 'cannot be compared'],
  'other-payload-type': ['has another V2GTP payload type', 'have another V2GTP payload type'],
  'same-content': ['has the same content in another form', 'have the same content in another form'],
} as const;

export type PairVerdict = keyof typeof FINDINGS | 'same-bytes';

type Framed = Pick<Message, 'payloadType'>;

/** A receiver refuses the right stream in the wrong frame. A side without a frame has no type to differ. */
export function describePayloadTypes(left: Framed, right: Framed): string | undefined {
  const [one, other] = [left, right].map(({ payloadType }) => payloadType?.toString(16));
  if (one === undefined || other === undefined || one === other) return undefined;
  return `The V2GTP payload types differ: 0x${one} and 0x${other}.`;
}

/** `verdict` is that on the two streams, if both could be had. */
export function pairVerdict(
  left: Framed,
  right: Framed,
  verdict: Comparison['verdict'] | undefined,
): PairVerdict {
  if (verdict === undefined) return 'unreadable';
  return verdict !== 'different-content' && describePayloadTypes(left, right)
    ? 'other-payload-type'
    : verdict;
}

/** The index of the first pair among those that differ most, if any does. */
export function gravestPair(verdicts: readonly PairVerdict[]): number | undefined {
  return Object.keys(FINDINGS)
    .map((finding) => verdicts.indexOf(finding as PairVerdict))
    .find((index) => index >= 0);
}

/** The verdict on two lists, from that on each pair. Each list is given by its name and length. */
export function describePairs(
  verdicts: readonly PairVerdict[],
  ...[[leftName, left], [rightName, right]]: [name: string, count: number][]
): string {
  const findings = Object.entries(FINDINGS).flatMap(([finding, [ofOne, ofSeveral]]) => {
    const numbers = verdicts.flatMap((each, index) => (each === finding ? index + 1 : []));
    if (numbers.length < 2) return numbers.map((number) => `Message ${number} ${ofOne}.`);
    const rest = numbers.length > MAX_NAMED ? ` and ${numbers.length - MAX_NAMED} more` : '';
    return `Messages ${numbers.slice(0, MAX_NAMED).join(', ')}${rest} ${ofSeveral}.`;
  });
  if (left === right && findings.length === 0) return `All ${left} pairs are the same bytes.`;
  const equal = verdicts.filter((each) => each === 'same-bytes').length;
  const counts = `${leftName} has ${counted(left, 'message')} and ${rightName} has ${right}`;
  const verb = equal === 1 || verdicts.length === 1 ? 'is' : 'are';
  return [
    ...(left === right ? [] : [`The counts differ: ${counts}.`]),
    ...findings,
    `${equal} of ${counted(verdicts.length, 'pair')} ${verb} equal.`,
  ].join(' ');
}
