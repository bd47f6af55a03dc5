/** `exi decode` for any XML. */

import { counted, ExiguousError, type XmlError } from '../../common/errors.js';
import { DocumentDecoder, type DecodeOptions } from '../../document/decode.js';
import { faultOf } from '../../exi/decoder/trial.js';
import { resolveOptions } from '../../exi/options.js';
import { chooseSchema, type NamedSchema } from '../../inspect/choose-schema.js';
import type { Invocation } from '../command.js';
import { withFlagsHint, type DecodingFlags } from '../exi-flags.js';
import { ignoreClosedPipe, STANDARD_INPUT } from '../failure.js';
import { collect, inFile, openSources, type Chunks, type Source } from '../io/input.js';
import { createWarner, say } from '../io/messages.js';
import type { Output } from '../io/output.js';
import { decodingOf } from './options.js';

/** Writes one message, which has `chunks` as its bytes. */
type Writer = (chunks: Chunks, options: DecodeOptions, output: Output) => Promise<void>;

/** EXI expands many times over, so it is fed in small slices to keep the held text small. */
const SLICE_LENGTH = 8192;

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
export function jsonWriter(indent: number): Writer {
  return async (chunks, options, output) => {
    const { decodeJson } = await import('../../objects/index.js');
    const bytes = await collect(chunks, resolveOptions(options).limits);
    output.text(`${decodeJson(bytes, { ...options, indent })}\n`);
  };
}

/** Writes each message of the input, and gives the status. A bad one does not cost those after it. */
export async function decodeDocuments(
  invocation: Invocation<DecodingFlags>,
  write: Writer,
  output: Output,
): Promise<number> {
  const { file, limits } = invocation;
  const { options, schemas } = await decodingOf(invocation);
  const candidates: Partial<NamedSchema>[] = schemas.length > 0 ? schemas : [{}];
  const warn = createWarner();
  let isAltered = false;

  async function decodeOne({ name, head, chunks }: Source): Promise<void> {
    let { schema } = candidates[0];
    if (schemas.length > 1) {
      const bytes = await collect(chunks, limits);
      const chosen = chooseSchema(bytes, schemas, options);
      if (chosen) say(`exi: ${name ?? STANDARD_INPUT} is read with ${chosen.name}`);
      [schema, chunks] = [chosen?.schema, [bytes]];
    }
    const onInvalidCharacter = (error: XmlError) => {
      isAltered = true;
      warn({ ...error, file: name, message: `${error.reason}, so a stand-in is shown` });
    };
    try {
      await write(chunks, { ...options, schema, onInvalidCharacter }, output);
    } catch (error) {
      throw withFlagsHint(error, head, { ...options, schema });
    }
  }

  const isWhole = (bytes: Uint8Array) =>
    candidates.some(({ schema }) => !faultOf(bytes, { ...options, schema }));
  const sources = await openSources(file, limits, { isWhole });
  let failures = 0;
  const decodeAll = async () => {
    for (const source of sources) {
      await inFile(source.name, () => decodeOne(source)).catch((error) => {
        const isOfInput = error instanceof ExiguousError && error.code !== 'file-error';
        if (sources.length === 1 || !isOfInput) throw error;
        say(`exi: ${error.message}`);
        failures++;
      });
    }
  };
  await ignoreClosedPipe(decodeAll);
  if (isAltered) say('exi: the XML differs from the stream; --to json keeps every character');
  if (failures === 0) return isAltered ? 1 : 0;
  const reason = `${failures} of ${counted(sources.length, 'stream')} could not be decoded`;
  throw new ExiguousError('undecodable-streams', reason);
}
