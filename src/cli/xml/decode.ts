import { decode, DocumentDecoder } from '../../document/decode.js';
import { resolveOptions, type ExiOptions } from '../../exi/options.js';
import type { Invocation } from '../command.js';
import { collect, openSources, within, type Chunks } from '../io/input.js';
import type { Output } from '../io/output.js';

/** EXI expands many times over, so it is fed in small slices to keep the held text small. */
const SLICE_LENGTH = 8192;

async function stream(chunks: Chunks, options: ExiOptions, output: Output): Promise<void> {
  const decoder = new DocumentDecoder(options);
  // Each slice's text waits for the next slice, so a small stream that is bad writes nothing.
  let ready = '';
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += SLICE_LENGTH) {
      output.text(ready);
      ready = decoder.write(chunk.subarray(start, start + SLICE_LENGTH));
    }
  }
  output.text(`${ready}${decoder.end(new Uint8Array())}\n`);
}

/** Writes each stream of the input as a document, and a newline after it. */
export async function decodeDocuments(
  { file, limits }: Invocation,
  options: ExiOptions,
  indents: boolean,
  output: Output,
): Promise<void> {
  // Bad options are reported before any input is waited for.
  resolveOptions(options);
  for (const { name, chunks } of await openSources(file, limits, (bytes) =>
    decode(bytes, options),
  )) {
    await within(name, async () => {
      if (!indents) return stream(chunks, options, output);
      const { indentXml } = await import('../../xml/indent.js');
      output.text(`${indentXml(decode(await collect(chunks, limits), options), { limits })}\n`);
    });
  }
}
