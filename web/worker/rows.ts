/** A line for each message, in the words of the timeline of `exi inspect`. */

import { describeTime, type Packet } from '../../src/common/message.js';
import { summaryOf, type Step } from '../../src/inspect/timeline.js';
import { problemOf } from '../../src/workbench.js';
import { toBytes, type MessageRow } from '../messages.js';
import type { Item } from './message-list.js';
import type { Source } from './source.js';

function placeOf({ frame, time }: Packet, { connection, gap, isLongGap }: Step): string {
  const since = gap === undefined || isLongGap ? '' : `, +${gap.toFixed(3)} s`;
  const which = connection > 1 ? `, connection ${connection}` : '';
  return `frame ${frame}, ${describeTime(time).slice(11, 23)}${since}${which}`;
}

/** `chosen` is the user's choice of schema, and `step` the message's place in a capture. */
export function rowOf(item: Item, source: Source, chosen?: string, step?: Step): MessageRow {
  const { match, inspection, schemaName = '' } = source.reading ?? {};
  const problem = source.reading && problemOf(source.reading, item, chosen);
  const fault = source.error ? 'cannot be read' : problem;
  const { title, responseCode, isFailure } = (!fault && inspection && summaryOf(inspection)) || {};
  const arrow = step && (step.isForward ? '→' : '←');
  const isInvalid = source.isMisfit || source.problems.some(({ severity }) => severity === 'error');
  const problems = [
    fault || (isInvalid && 'not valid'),
    isFailure && responseCode,
    item.packet?.refusal && `answered ${item.packet.refusal}`,
    match?.warning && 'another protocol',
    step?.isLongGap && `after ${step.gap!.toFixed(1)} s`,
  ];
  return {
    bytes: toBytes(item.content).length,
    title: [arrow, title, !isFailure && responseCode].filter(Boolean).join(' '),
    schema: match?.error && problem ? '' : schemaName,
    origin: [item.name, step && placeOf(item.packet!, step)].filter(Boolean).join(', '),
    problems: problems.filter((each): each is string => !!each),
  };
}
