/** `exi encode` for any XML, and for its objects as JSON. */

import { InputError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { decodeText, placeIn } from '../../common/text.js';
import { DocumentEncoder, type EncodeOptions } from '../../document/encode.js';
import type { EncodeObjectOptions } from '../../objects/index.js';
import { collect, sourceOf, type Chunks, type Source } from '../io/input.js';
import type { Output } from '../io/output.js';
import { partName } from '../io/sources.js';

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

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** One object, or several in a row as `decode` writes them, of which some may be broken. */
function objectsIn(text: string): string[] {
  // Within one object, no line starts with a brace after a line that ends with one.
  return text.split(/(?<=\}[ \t\r]*\n)(?=\s*\{)/).flatMap((part) => {
    const lines = part.split(/(?<=\n)(?=\S)/);
    return lines.length > 1 && lines.some(isJson) && !isJson(part) ? lines : part;
  });
}

export async function encodeObject(
  chunks: Chunks,
  options: EncodeObjectOptions & { limits: Readonly<Limits> },
  output: Output,
  isExi4json?: boolean,
) {
  const encode = isExi4json
    ? (await import('../../json/text.js')).encodeValueText
    : (await import('../../objects/index.js')).encodeJson;
  output.endStream(encode(await collect(chunks, options.limits), options));
}

/** A source for each object of a whole input. */
export async function objectSources(
  { name, chunks }: Source,
  limits: Readonly<Limits>,
  isHex: boolean,
): Promise<Source[]> {
  const bytes = await collect(chunks, limits);
  const objects = objectsIn(decodeText(bytes, limits));
  if (objects.length === 1) return [sourceOf(name, bytes)];
  if (!isHex) {
    const reason = `the input holds ${objects.length} objects; --hex gives a line for each`;
    throw new InputError('invalid-json', reason);
  }
  let place = { line: 1, column: 1 };
  return objects.map((object, index) => {
    const source = {
      ...sourceOf(partName(name, `object ${index + 1}`), Buffer.from(object)),
      place,
    };
    place = placeIn(object, object.length, place);
    return source;
  });
}
