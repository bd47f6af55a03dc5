import type { Inspection } from '../../src/inspect/inspection.js';
import type { Reply, Tasks } from '../messages.js';
import { analyse, compactedSize } from './analyse.js';
import { pageOf } from './pages.js';

let inspection: Inspection | undefined;

const tasks: Tasks = {
  analyse(job) {
    inspection = undefined;
    return analyse(job, (latest) => (inspection = latest));
  },
  page: (number) => pageOf(inspection!, number),
  compactedSize,
};

addEventListener('message', ({ data }: MessageEvent<{ task: keyof Tasks; argument: never }>) => {
  let reply: Reply;
  try {
    reply = { result: tasks[data.task](data.argument) };
  } catch (error) {
    reply = { failure: String(error) };
  }
  postMessage(reply);
});
