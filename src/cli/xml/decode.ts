/** `exi decode` for any XML. */

import type { XmlError } from '../../common/errors.js';
import { describePacket, type Message } from '../../common/message.js';
import { fromCodeUnits } from '../../common/text-encodings.js';

import { DocumentDecoder, type DecodeOptions } from '../../document/decode.js';
import { DEFLATE } from '../../exi/compression/deflate.js';
import { faultOf } from '../../exi/decoder/trial.js';
import { resolveOptions } from '../../exi/options.js';
import type { NamedSchema } from '../../inspect/choose-schema.js';
import { Exchange } from '../../inspect/exchange.js';
import type { Invocation } from '../command.js';
import { withFlagsHint, type DecodingFlags } from '../exi-flags.js';
import { STANDARD_INPUT } from '../failure.js';
import { collect, type Chunks, type Source } from '../io/input.js';
import { createWarner, say } from '../io/messages.js';
import type { Output } from '../io/output.js';
import { forEachSource, openSources, type CAPTURE_FLAGS } from '../io/sources.js';
import { decodingOf } from './options.js';

/** Writes one message, which has `chunks` as its bytes. */
type Writer = (chunks: Chunks, options: DecodeOptions, output: Output) => Promise<void>;

/** EXI expands many times over, so it is fed in small slices to keep the held text small. */
const SLICE_LENGTH = 8192;

const EXI_START = /^(?:[\x80-\xbf]|\$EXI)/;

function* textOf(chunk: Uint8Array, decoder: DocumentDecoder): Generator<string> {
  for (let start = 0; start < chunk.length; start += SLICE_LENGTH) {
    yield decoder.write(chunk.subarray(start, start + SLICE_LENGTH));
  }
}

export const writeXml: Writer = async (chunks, options, output) => {
  const decoder = new DocumentDecoder(options);
  // Each slice's text waits for the next slice, so a small stream that is bad writes nothing.
  let ready = '';
  for await (const chunk of chunks) {
    for (const text of textOf(chunk, decoder)) {
      output.text(ready);
      ready = text;
    }
  }
  output.text(`${ready}${decoder.end(new Uint8Array())}\n`);
};

export const writeIndented: Writer = async (chunks, options, output) => {
  const { indentChunks } = await import('../../xml/indent.js');
  const { limits } = resolveOptions(options);
  const bytes = await collect(chunks, limits);
  function* read() {
    const decoder = new DocumentDecoder(options);
    yield* textOf(bytes, decoder);
    yield decoder.end(new Uint8Array());
    // The stream is read more than once, and warned of once.
    options = { ...options, onInvalidCharacter() {} };
  }
  for (const text of indentChunks(read, { limits })) output.text(text);
  output.text('\n');
};

/** As one line, unless `indent` is above 0. */
export function jsonWriter(indent: number, isExi4json?: boolean): Writer {
  return async (chunks, options, output) => {
    const decode = isExi4json
      ? (await import('../../json/text.js')).decodeValueText
      : (await import('../../objects/index.js')).decodeJson;
    const bytes = await collect(chunks, resolveOptions(options).limits);
    output.text(`${decode(bytes, { ...options, indent })}\n`);
  };
}

/** Beside V2GTP frames, the packs of a capture are other traffic. */
function preferFrames(messages: Message[]): Message[] {
  if (messages.every(({ payloadType }) => payloadType === undefined)) return messages;
  const frames = messages.filter(({ payloadType, fault }) => payloadType !== undefined || fault);
  if (frames.length < messages.length) {
    say('exi: warning: the capture also has SenML in CoAP, which is read without --schema');
  }
  return frames;
}

/** Writes each message of the input, and gives the status. A bad one does not cost those after it. */
export async function decodeDocuments(
  invocation: Invocation<DecodingFlags & typeof CAPTURE_FLAGS> & {
    flags: { stream?: true; validate?: true };
  },
  write: Writer,
  output: Output,
): Promise<number> {
  const { flags, limits } = invocation;
  const { options, schemas } = await decodingOf(invocation);
  const candidates: Partial<NamedSchema>[] = schemas.length > 0 ? schemas : [{}];
  const warn = createWarner();
  let isAltered = false;

  const exchange = new Exchange(schemas, options);

  async function decodeOne({ name, head, chunks, message }: Source): Promise<void> {
    let [{ schema }] = candidates;
    let chosen: NamedSchema | undefined;
    if (schemas.length > 1) {
      const bytes = await collect(chunks, limits);
      const { fits, error, warning } = exchange.match({ ...message, bytes })!;
      if (error) throw error;
      if (warning) warn({ code: 'other-protocol', message: warning, file: name });
      [chosen] = fits;
      [schema, chunks] = [chosen?.schema, [bytes]];
    }
    const subject = message?.packet ? describePacket(message.packet) : (name ?? STANDARD_INPUT);
    if (chosen) say(`exi: ${subject} is read with ${chosen.name}`);
    else if (message?.packet) say(`exi: ${subject}`);
    const onInvalidCharacter = (error: XmlError) => {
      isAltered = true;
      warn({ ...error, file: name, message: `${error.reason}, so a stand-in is shown` });
    };
    try {
      await write(
        chunks,
        { ...options, schema, validate: flags.validate, onInvalidCharacter },
        output,
      );
    } catch (error) {
      throw withFlagsHint(error, head, { ...options, schema });
    }
  }

  const isWhole = (bytes: Uint8Array) =>
    candidates.some(({ schema }) => !faultOf(bytes, { ...options, schema }, DEFLATE));
  // Under any schema, only lines and frames tell where a message ends.
  const isSequence = (head: Uint8Array) =>
    !!flags.stream && !EXI_START.test(fromCodeUnits(head.subarray(0, 4)));
  const sources = await openSources(invocation, { isWhole, isSequence, pick: preferFrames });
  const failure = await forEachSource(sources, decodeOne);
  if (isAltered) say('exi: the XML differs from the stream; --to json keeps every character');
  if (failure) throw failure;
  return isAltered ? 1 : 0;
}
