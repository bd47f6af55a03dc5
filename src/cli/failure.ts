import { ExiguousError, OptionError, quote } from '../common/errors.js';
import { describeCause, systemCode } from '../node/system.js';

export const BAD_INPUT = 1;
export const BAD_USAGE = 2;

/** How messages name an input that has no path. */
export const STANDARD_INPUT = 'standard input';

type Action = 'read' | 'write';

/** The command line itself is wrong. */
export class UsageError extends OptionError {
  constructor(reason: string) {
    super('bad-usage', reason);
  }
}

/** Whoever reads our output, such as `head`, has all that it wants. */
export function isClosedPipe(error: unknown): boolean {
  const isOfWrite = (error as NodeJS.ErrnoException | undefined)?.syscall === 'write';
  return isOfWrite && ['EPIPE', 'ECONNRESET'].includes(systemCode(error)!);
}

/** For output after which the exit status is still to be found. */
export async function ignoreClosedPipe(write: () => unknown): Promise<void> {
  try {
    await write();
  } catch (error) {
    if (!isClosedPipe(error)) throw error;
  }
}

/** Without a `path`, it is standard input or output. */
export function cannot(action: Action, path: string | undefined, cause: string): ExiguousError {
  const standard = action === 'read' ? STANDARD_INPUT : 'standard output';
  const name = path === undefined ? standard : quote(path);
  return new ExiguousError('file-error', `cannot ${action} ${name}: ${cause}`);
}

/** Says what could not be done with a file, and why. Other errors pass unchanged. */
export function fileError(error: unknown, action: Action, path: string | undefined): unknown {
  const errno = (error as NodeJS.ErrnoException | undefined)?.errno;
  if (errno === undefined || isClosedPipe(error)) return error;
  return cannot(action, path, describeCause(error));
}

/** Does `work`, whose failures become those of `fileError`. */
export function tryTo<Result>(
  action: Action,
  path: string | undefined,
  work: () => Result,
): Result {
  try {
    return work();
  } catch (error) {
    throw fileError(error, action, path);
  }
}

/** For `catch`: throws the error again, with the hint for it if there is one. */
export function withHint(hintFor: (error: ExiguousError) => string | undefined) {
  return (error: unknown): never => {
    if (!(error instanceof ExiguousError)) throw error;
    const hint = hintFor(error);
    throw hint ? new ExiguousError(error.code, `${error.reason}; ${hint}`, error) : error;
  };
}

/** The exit status for an error, and its message if it needs one. */
export function describeFailure(error: unknown): { status: number; message?: string } {
  if (isClosedPipe(error)) return { status: 0 };
  if (error instanceof OptionError) return { status: BAD_USAGE, message: error.message };
  const message = error instanceof Error ? error.message : String(error);
  const isExpected = error instanceof ExiguousError || systemCode(error) !== undefined;
  return { status: BAD_INPUT, message: isExpected ? message : `internal error: ${message}` };
}
