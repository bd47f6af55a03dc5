/** `exi encode` for any XML, and for its objects as JSON. */

import { ExiguousError, InputError, OptionError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { decodeText } from '../../common/text.js';
import { DocumentEncoder, type EncodeOptions } from '../../document/encode.js';
import type { EncodeObjectOptions } from '../../objects/index.js';
import { collect, type Chunks } from '../io/input.js';
import type { Output } from '../io/output.js';

export async function encodeXml(chunks: Chunks, options: EncodeOptions, output: Output) {
  const encoder = new DocumentEncoder(options);
  // Each chunk's bytes wait for the next chunk, so a small document that is bad writes nothing.
  let ready: Uint8Array = new Uint8Array();
  for await (const chunk of chunks) {
    output.bytes(ready);
    ready = encoder.write(chunk);
  }
  const rest = encoder.end(new Uint8Array());
  output.bytes(ready);
  output.endStream(rest);
}

/** Takes one object, or one on each line, as `decode` writes several messages. */
export async function encodeObjects(
  chunks: Chunks,
  options: EncodeObjectOptions & { limits: Readonly<Limits> },
  output: Output,
) {
  const { encodeJson } = await import('../../objects/index.js');
  const text = decodeText(await collect(chunks, options.limits), options.limits);
  // Within one object, no line starts with a brace after a line that ends with one.
  const objects = text.split(/(?<=\})[ \t\r]*(?=\n\s*\{)/);
  if (objects.length > 1 && !output.isHex) {
    const reason = `the input holds ${objects.length} objects; --hex gives a line for each`;
    throw new InputError('invalid-json', reason);
  }
  const streams = objects.map((object, index) => {
    try {
      return encodeJson(object, options);
    } catch (error) {
      const isAboutObject = error instanceof ExiguousError && !(error instanceof OptionError);
      if (objects.length === 1 || !isAboutObject) throw error;
      throw new ExiguousError(error.code, `object ${index + 1}: ${error.reason}`, {
        path: error.path,
      });
    }
  });
  for (const stream of streams) output.endStream(stream);
}
