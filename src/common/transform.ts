/** A synchronous step of a stream. It passes its results to the `emit` that it was built with. */
export interface Step<In> {
  write(chunk: In): void;
  end(): void;
}

/** Node takes chunks off the front of an array, which is slow when the queue is long. */
const BATCH_LENGTH = 256;

/**
 * A TransformStream whose writer learns of an error at once, and whose reader only after all the
 * results before it. A plain one cannot do both, as its two sides fail together: a transformer that
 * throws discards the unread results, as does an abort, and one that holds its error back until
 * they are read hangs a caller who awaits the write first. So the step runs in a writable of its
 * own, which takes the native one's place, and the transformer only passes on what it has produced.
 */
export class LosslessTransform<In, Out> extends TransformStream<unknown, Out> {
  declare readonly writable: WritableStream<In>;

  constructor(createStep: (emit: (result: Out) => void) => Step<In>) {
    super({
      transform(batch, controller) {
        for (const result of batch as Out[]) controller.enqueue(result);
      },
    });
    const batches: WritableStream<Out[]> = Reflect.get(TransformStream.prototype, 'writable', this);
    Object.defineProperty(this, 'writable', { value: runStep(createStep, batches.getWriter()) });
  }
}

/** `output` takes a batch only when its reader has read all before it, and asks for more. */
function runStep<In, Out>(
  createStep: (emit: (result: Out) => void) => Step<In>,
  output: WritableStreamDefaultWriter<Out[]>,
): WritableStream<In> {
  let batch: Out[] = [];
  let taken: Promise<unknown> | undefined;
  // A write fails only if the reader has cancelled, which `closed` reports.
  const ignore = () => {};
  const send = () => {
    taken = output.write(batch).catch(ignore);
    batch = [];
  };
  const fail = (error: unknown) => {
    if (batch.length > 0) send();
    output.write([]).then(() => output.abort(error), ignore);
  };
  const step = createStep((result) => batch.push(result) === BATCH_LENGTH && send());
  const run = (work: () => void) => {
    try {
      work();
    } catch (error) {
      fail(error);
      throw error;
    }
    if (batch.length > 0) send();
  };
  return new WritableStream({
    start: (controller) => void output.closed.catch((reason) => controller.error(reason)),
    async write(chunk) {
      await taken;
      // Rejects with the reader's reason if that has cancelled meanwhile.
      if (output.desiredSize === null) await output.closed;
      run(() => step.write(chunk));
    },
    close() {
      run(() => step.end());
      output.close().catch(ignore);
    },
    abort: fail,
  });
}

/** The stream for a coder whose calls return the bytes or text that are ready. */
export function codingStream<In, Out extends { length: number }>(coder: {
  write(chunk: In): Out;
  end(lastChunk: Uint8Array): Out;
}): TransformStream<In, Out> {
  return new LosslessTransform<In, Out>((emit) => {
    const pass = (output: Out) => output.length > 0 && emit(output);
    return {
      write: (chunk) => pass(coder.write(chunk)),
      end: () => pass(coder.end(new Uint8Array())),
    };
  });
}
