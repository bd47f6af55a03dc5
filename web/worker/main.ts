import { ExiguousError } from '../../src/common/errors.js';
import type { Reply, Tasks } from '../messages.js';
import { Session } from './analyse.js';
import { CompactedPack } from './compaction.js';
import { inPageTerms } from './notices.js';
import { pageOf } from './pages.js';
import { SchemaShelf } from './setup.js';

let shelf: SchemaShelf | undefined;
let session: Session | undefined;
let compacted: CompactedPack | undefined;

const tasks: Tasks = {
  analyse({ work, marks }) {
    // What the last session holds is let go first.
    session = undefined;
    shelf = SchemaShelf.of(work, shelf);
    session = new Session(work, shelf);
    return session.analyse(work.message, marks);
  },
  choose: (message) => session!.analyse(message, {}),
  page: ({ side, number }) => pageOf(session!.readings[side]!.inspection, number),
  output: ({ side, kind }) => session!.outputs[side]![kind]!(),
  compact: (compaction) => (compacted = new CompactedPack(compaction)).size,
  compactedOutput: (kind) => compacted!.output(kind),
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
