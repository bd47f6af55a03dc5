import { DocumentEncoder } from '../../document/encode.js';
import type { ExiOptions } from '../../exi/options.js';
import type { Invocation } from '../command.js';
import { readChunks, readNamedFiles, within } from '../io/input.js';
import type { Output } from '../io/output.js';

/** `entities` are the values of `--entity`. */
export async function encodeDocument(
  { file, limits }: Invocation,
  options: ExiOptions,
  entities: readonly string[] | undefined,
  output: Output,
): Promise<void> {
  const contents = await readNamedFiles('entity', entities, limits);
  const encoder = new DocumentEncoder({ ...options, externalEntities: (id) => contents.get(id) });
  await within(file, async () => {
    // Each chunk's bytes wait for the next chunk, so a small document that is bad writes nothing.
    let ready: Uint8Array = new Uint8Array();
    for await (const chunk of readChunks(file)) {
      output.bytes(ready);
      ready = encoder.write(chunk);
    }
    const rest = encoder.end(new Uint8Array());
    output.bytes(ready);
    output.endStream(rest);
  });
}
