/** How a command goes through the messages of its input, however they are spelled and framed. */

import { counted, ExiguousError, InputError, OptionError } from '../../common/errors.js';
import { readPacketComment, type Message } from '../../common/message.js';
import { isBare, readMessages, spansLines, type MessageOptions } from '../../common/messages.js';
import { isCapture } from '../../common/pasted/framing.js';
import { looseText } from '../../common/text-encodings.js';
import { refuseFlags } from '../arguments.js';
import type { Flags, Invocation } from '../command.js';
import { isClosedPipe, STANDARD_INPUT } from '../failure.js';
import { listFrameFiles } from './frame-files.js';
import {
  collect,
  inFile,
  messageSource,
  openSource,
  pathOf,
  readWhole,
  sourceOf,
  statsOf,
  type Source,
} from './input.js';
import { createWarner, say } from './messages.js';

export const CAPTURE_FLAGS = {
  'key-log': {
    value: 'FILE',
    help: 'the secrets of TLS in a capture, as SSLKEYLOGFILE saves them',
  },
} as const satisfies Flags;

/** A list has at least one. A sequence is read as it arrives, and its length is not known. */
export type Sources = readonly Source[] | AsyncIterable<Source>;

interface SourceOptions extends Pick<MessageOptions, 'isWhole'> {
  /** Whether text that is neither JSON nor XML is to be taken as it is. */
  isTable?: (bytes: Uint8Array) => boolean;
  /** Whether to wait for a pipe to give more of `head`. */
  needsMore?: (head: Uint8Array) => boolean;
  /** Whether an input that starts so is to be read as a sequence. */
  isSequence?: (head: Uint8Array) => boolean;
  /** The key log may be meant for another input of the command. */
  sharesKeyLog?: boolean;
  /** Picks the messages of a capture that the command has a use for. */
  pick?: (messages: Message[]) => Message[];
}

/** Enough for the first line of a capture as text. */
const COMMENT_SEARCH_LENGTH = 65_536;

/** As `withPlace` would name the part of a file. */
export function partName(file: string | undefined, part: string): string {
  return file === undefined ? part : `${file}, ${part}`;
}

function listSources(file: string | undefined, messages: Message[], { pick }: SourceOptions) {
  const picked = pick && messages.every(({ packet }) => packet) ? pick(messages) : messages;
  return picked.map((message, index) => {
    const part = message.packet ? `frame ${message.packet.frame}` : `stream ${index + 1}`;
    return messageSource(partName(file, part), message);
  });
}

export async function openSources(
  { file, limits, flags }: Invocation<typeof CAPTURE_FLAGS>,
  options: SourceOptions = {},
): Promise<Sources> {
  const name = pathOf(file);
  if (name !== undefined && statsOf(name)?.isDirectory()) {
    const frames = [];
    for (const path of listFrameFiles(name)) {
      frames.push(sourceOf(path, await readWhole(path, limits)));
    }
    return frames;
  }
  const source = await openSource(name, options.needsMore);
  const { head } = source;
  return inFile(name, async () => {
    if (head.length === 0) throw new InputError('empty-input', 'the input is empty');
    if (isCapture(head)) {
      const { readCapture } = await import('../capture/read.js');
      const messages = await readCapture(source, { limits, keyLog: flags['key-log'] });
      return listSources(name, messages, options);
    }
    if (!options.sharesKeyLog)
      refuseFlags(flags, ['key-log'], 'needs a pcap or pcapng file as input');
    const reading = { limits, isWhole: options.isWhole, onWarning: createWarner() };
    const isTable = (bytes: Uint8Array) =>
      options.isTable?.(bytes) &&
      !readPacketComment(looseText(bytes.subarray(0, COMMENT_SEARCH_LENGTH)));
    if (options.isSequence?.(head) && !isTable(head) && !spansLines(head, reading)) {
      const { readSequence } = await import('./sequence.js');
      const nameOf = (count: number) => partName(name, `stream ${count}`);
      return readSequence(source, { ...reading, nameOf });
    }
    if (isBare(head)) return [source];
    const input = await collect(source.chunks, limits);
    if (isTable(input)) return [sourceOf(name, input)];
    const { spelling, messages } = readMessages(input, reading);
    // Any word is base64, so an error should say that it was taken for that.
    const whole = spelling === 'base64' ? `${name ?? STANDARD_INPUT} as base64` : name;
    const isAlone = messages.length === 1 && !messages[0].packet;
    return isAlone ? [messageSource(whole, messages[0])] : listSources(whole, messages, options);
  });
}

export function asList(sources: Sources): readonly Source[] | undefined {
  return Symbol.asyncIterator in sources ? undefined : sources;
}

/** A reader counts lines from the start of its message, and the user from that of the input. */
function located(error: ExiguousError, { name, place }: Source): ExiguousError {
  if (place) {
    const { line = 1, column } = error;
    const shift = line === 1 ? place.column - 1 : 0;
    Object.assign(error, { line: place.line + line - 1, column: column && column + shift });
  }
  return error.at({ file: name });
}

/**
 * Does `work` for each message. One that is bad is reported at once, and costs no other. If there
 * were any, it resolves to the error that the command ends with once its output is complete.
 */
export async function forEachSource(
  sources: Sources,
  work: (source: Source) => Promise<void>,
  endsAll?: (error: ExiguousError) => boolean,
): Promise<ExiguousError | undefined> {
  let [count, failures] = [0, 0];
  for await (const source of sources) {
    count++;
    try {
      if (source.message?.fault) throw source.message.fault;
      await work(source);
    } catch (error) {
      if (failures > 0 && isClosedPipe(error)) break;
      const isOfInput = error instanceof ExiguousError && !(error instanceof OptionError);
      if (!isOfInput || error.code === 'file-error') throw error;
      located(error, source);
      if (asList(sources)?.length === 1 || endsAll?.(error)) throw error;
      say(`exi: ${error.message}`);
      failures++;
    }
  }
  if (count === 0) throw new InputError('empty-input', 'the input holds no message');
  if (failures === 0) return undefined;
  const reason = `${failures} of ${counted(count, 'stream')} could not be read`;
  return new ExiguousError('undecodable-streams', reason);
}
