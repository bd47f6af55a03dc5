/** A synchronous step of a stream. It passes its results to the `emit` that it was built with. */
export interface Step<In> {
  write(chunk: In): void;
  end(): void;
}

/** Node takes chunks off the front of an array, which is slow when the queue is long. */
const MAX_QUEUED = 256;

/**
 * A TransformStream that hands over all its results before it reports an error. A plain one
 * discards its queue when it fails, so results wait outside that queue, which only signals them.
 */
export class LosslessTransform<In, Out> extends TransformStream<In, Out> {
  constructor(createStep: (emit: (result: Out) => void) => Step<In>) {
    const results: Out[] = [];
    const step = createStep((result) => results.push(result));
    super({
      transform(chunk, controller) {
        step.write(chunk);
        if (results.length > 0) controller.enqueue();
      },
      flush: () => step.end(),
    });
    const signals = (
      Reflect.get(TransformStream.prototype, 'readable', this) as ReadableStream
    ).getReader();
    Object.defineProperty(this, 'readable', { value: drain(results, signals) });
  }
}

function drain<Out>(results: Out[], signals: ReadableStreamDefaultReader): ReadableStream<Out> {
  let taken = 0;
  let ending: { failed: boolean; error?: unknown } | undefined;
  // Asking for a signal is what lets the writer go on, so this is the back-pressure.
  const listen = () =>
    signals.read().then(
      ({ done }) => void (done && (ending = { failed: false })),
      (error: unknown) => void (ending = { failed: true, error }),
    );
  let signal = listen();
  return new ReadableStream<Out>(
    {
      async pull(controller) {
        if (taken === 0) await signal;
        const count = Math.min(results.length - taken, MAX_QUEUED);
        if (count === 0)
          return ending?.failed ? controller.error(ending.error) : controller.close();
        const batch = results.slice(taken, (taken += count));
        if (taken === results.length) {
          taken = results.length = 0;
          signal = listen();
        }
        for (const result of batch) controller.enqueue(result);
      },
      cancel: (reason) => (ending ? undefined : signals.cancel(reason)),
    },
    { highWaterMark: 0 },
  );
}
