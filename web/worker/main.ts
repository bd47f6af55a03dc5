import { ExiguousError } from '../../src/common/errors.js';
import type { Reply, Tasks } from '../messages.js';
import { compacted, Session } from './analyse.js';
import { inPageTerms } from './notices.js';
import { pageOf } from './pages.js';
import { SchemaShelf } from './setup.js';

let shelf: SchemaShelf | undefined;
let session: Session | undefined;

const tasks: Tasks = {
  analyse(work) {
    // What the last session holds is let go first.
    session = undefined;
    shelf = SchemaShelf.of(work, shelf);
    session = new Session(work, shelf);
    return tasks.choose(work);
  },
  choose: ({ message, preferred }) => session!.analyse(message, preferred),
  page: ({ side, number }) => pageOf(session!.readings[side]!.inspection, number),
  output: (kind) => session!.output(kind),
  compacted,
};

addEventListener('message', ({ data }: MessageEvent<{ task: keyof Tasks; argument: never }>) => {
  let reply: Reply;
  try {
    reply = { result: tasks[data.task](data.argument) };
  } catch (error) {
    reply = {
      failure: error instanceof ExiguousError ? inPageTerms(error.message) : String(error),
    };
  }
  postMessage(reply);
});
