/** The straight functions of a module. */

import type { Content, Contents } from './contents.js';
import { readFunction } from './read-function.js';
import { code, join, type Source } from './source.js';
import { writeFunction } from './write-function.js';

/** The functions of all that `contents` has been asked for, and of all that those call. */
export function functionsSource(contents: Contents): Source {
  const functions: Source[] = [];
  for (const content of contents.all)
    functions.push(writeFunction(contents, content), readFunction(contents, content));
  const { constants } = contents.values;
  return join([constants.length > 0 && join(constants), ...functions], '\n\n');
}

/** The runtime's `Body`. */
export function bodySource(contents: Contents, { write, read }: Content): Source {
  return code`${{ write, read, longest: contents.longest }}`;
}
