import { DocumentDecoder, type DecodeOptions } from './decode.js';
import { DocumentEncoder, type EncodeOptions } from './encode.js';

interface ChunkCoder<Input, Output> {
  write(chunk: Input | Uint8Array): Output;
  end(lastChunk: Uint8Array): Output;
}

/** Back-pressure comes from TransformStream, which takes no chunk while output is waiting. */
function toStream<Input, Output extends { length: number }>(
  coder: ChunkCoder<Input, Output>,
): TransformStream<Input, Output> {
  const pass = (output: Output, controller: TransformStreamDefaultController<Output>) => {
    if (output.length > 0) controller.enqueue(output);
  };
  return new TransformStream({
    transform: (chunk, controller) => pass(coder.write(chunk), controller),
    flush: (controller) => pass(coder.end(new Uint8Array()), controller),
  });
}

/** Takes one XML document in chunks of text or of bytes, and gives its EXI. */
export function createEncodeStream(
  options?: EncodeOptions,
): TransformStream<string | Uint8Array, Uint8Array> {
  return toStream<string | Uint8Array, Uint8Array>(new DocumentEncoder(options));
}

/** Takes one EXI stream in chunks, and gives its XML text. */
export function createDecodeStream(options?: DecodeOptions): TransformStream<Uint8Array, string> {
  return toStream<Uint8Array, string>(new DocumentDecoder(options));
}
