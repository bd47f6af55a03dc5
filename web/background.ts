import type { Reply, Tasks } from './messages.js';

interface Waiting {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

const WORKER_URL = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: 'text/javascript' }));

/** Runs tasks in a worker, in order, so that the page answers however long they take. */
export class Background {
  private worker: Worker | undefined;
  private waiting: Waiting[] = [];

  run<Task extends keyof Tasks>(
    task: Task,
    argument: Parameters<Tasks[Task]>[0],
  ): Promise<ReturnType<Tasks[Task]>> {
    this.worker ??= this.start();
    this.worker.postMessage({ task, argument });
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  /** Stops the tasks under way. Their promises never settle. */
  abandon(): void {
    if (this.waiting.length === 0) return;
    this.worker?.terminate();
    this.worker = undefined;
    this.waiting = [];
  }

  private start(): Worker {
    const worker = new Worker(WORKER_URL);
    worker.addEventListener('message', ({ data }: MessageEvent<Reply>) => {
      if (worker !== this.worker) return;
      const waiting = this.waiting.shift()!;
      if ('failure' in data) waiting.reject(new Error(data.failure));
      else waiting.resolve(data.result);
    });
    worker.addEventListener('error', ({ message }) => {
      const error = new Error(message ?? 'the browser did not start the worker');
      for (const { reject } of this.waiting) reject(error);
      this.abandon();
    });
    return worker;
  }
}
