/** The few words that stand for a message in a list of many. */

import { most } from '../common/collections.js';
import { counted } from '../common/errors.js';
import { describeTime, type Packet } from '../common/message.js';
import type { Inspection } from './inspection.js';
import { oneLine } from './wording.js';

/** A car waits this many seconds for most responses (ISO 15118-2, 8.7.2). */
const LONG_GAP = 2;

export interface Summary {
  /** The root element or, in an envelope, the element in its body. For a pack, its records. */
  title: string;
  /** The text of the element `ResponseCode`, unless that is `OK`. */
  responseCode?: string;
  isFailure: boolean;
}

export function summaryOf({ events }: Inspection): Summary {
  const starts = events.filter(({ type }) => type === 'SE');
  const body = starts.findIndex(({ depth, name }) => depth === 1 && name === 'Body');
  const name = starts.at(body + 1)?.name ?? '';
  const code = events.findIndex(({ type, name }) => type === 'SE' && name === 'ResponseCode');
  const value = code < 0 ? 'OK' : (events[code + 1]?.value ?? 'OK');
  return {
    title: name === 'sensml' ? counted(starts.length - 1, 'record') : oneLine(name, 80),
    responseCode: value === 'OK' ? undefined : oneLine(value, 80),
    isFailure: /^failed/i.test(value),
  };
}

/** The same for both directions. Messages that come from no capture count as one connection. */
export function connectionOf(packet: Packet | undefined): string {
  return packet ? [packet.from, packet.to].sort().join(' ') : '';
}

export interface Step {
  /** Counted from 1, in the order of the connections' first messages. */
  connection: number;
  /** Whether it goes the same way as the first message of its connection. */
  isForward: boolean;
  /** The seconds since the message before it on its connection. */
  gap?: number;
  isLongGap: boolean;
}

/** Follows the connections of a capture. */
export class Timeline {
  /** The first packet of each connection. */
  readonly connections: Packet[] = [];
  private readonly latest = new Map<string, Step & { time: number }>();

  /** Call it once for each message, in their order. */
  add(packet: Packet): Step {
    const key = connectionOf(packet);
    const last = this.latest.get(key);
    const connection = last?.connection ?? this.connections.push(packet);
    const gap = last && packet.time - last.time;
    const isForward = packet.from === this.connections[connection - 1].from;
    // A sensor that reports once a minute has no long gaps.
    const isLongGap =
      gap !== undefined && gap >= LONG_GAP && gap > 1.5 * this.usualGap(last!, isForward);
    const step = { connection, isForward, gap, isLongGap };
    this.latest.set(key, { ...step, time: packet.time });
    return step;
  }

  /** An answer has none. A sender that goes on alone has the gap that it had last. */
  private usualGap(last: Step, isForward: boolean): number {
    return last.isForward === isForward ? (last.gap ?? Infinity) : 0;
  }
}

/** A line of the timeline. */
export interface Entry extends Partial<Summary> {
  packet?: Packet;
  /** Why the message cannot be read. */
  problem?: string;
}

/** The connections, and a line for each message. A `!` marks each that needs a look. */
export function* timelineLines(entries: readonly Entry[]): Generator<string> {
  const timeline = new Timeline();
  const start = entries[0].packet?.time ?? 0;
  const seconds = (value: number | undefined) => value?.toFixed(3) ?? '';
  const rows = entries.map(({ packet, title, responseCode, isFailure, problem }, index) => {
    const step = packet && timeline.add(packet);
    const refusal = packet?.refusal && `answered ${packet.refusal}`;
    const gap = step?.isLongGap && `after a gap of ${step.gap!.toFixed(1)} s`;
    const words = [title, responseCode, refusal, problem, gap].filter(Boolean).join(', ');
    const cells = step
      ? [
          `${packet.frame}`,
          seconds(packet.time - start),
          seconds(step.gap),
          `${step.connection} ${step.isForward ? '->' : '<-'}`,
        ]
      : [`${index + 1}`];
    return { mark: isFailure || refusal || problem || gap ? '!' : ' ', cells, words };
  });
  const { connections } = timeline;
  for (const [index, { from, to, time }] of connections.entries()) {
    yield `Connection ${index + 1}: ${from} -> ${to}, from ${describeTime(time)}`;
  }
  if (connections.length > 0) yield '';
  const cells = connections.length > 0 ? ['frame', 'time/s', 'gap/s', 'direction'] : ['stream'];
  rows.unshift({ mark: ' ', cells, words: 'message' });
  const widths = cells.map((_, at) => most(rows.map((row) => row.cells[at]?.length ?? 0)));
  for (const { mark, cells, words } of rows) {
    yield `${mark} ${widths.map((width, at) => (cells[at] ?? '').padStart(width)).join('  ')}  ${words}`;
  }
}
