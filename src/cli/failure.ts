import { getSystemErrorMap } from 'node:util';
import { ExiguousError, OptionError, quote } from '../common/errors.js';

export const BAD_INPUT = 1;
export const BAD_USAGE = 2;

/** The command line itself is wrong. */
export class UsageError extends OptionError {
  constructor(reason: string) {
    super('bad-usage', reason);
  }
}

export function systemCode(error: unknown): string | undefined {
  return error instanceof Error ? (error as NodeJS.ErrnoException).code : undefined;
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

/** Says what could not be done with a file, and why. Other errors pass unchanged. */
export function fileError(error: unknown, action: 'read' | 'write', name: string): unknown {
  const errno = (error as NodeJS.ErrnoException | undefined)?.errno;
  if (errno === undefined || isClosedPipe(error)) return error;
  const cause =
    systemCode(error) === 'EISDIR' ? 'it is a folder' : getSystemErrorMap().get(errno)?.[1];
  const shown = name.startsWith('standard ') ? name : quote(name);
  return new ExiguousError(
    'file-error',
    `cannot ${action} ${shown}: ${cause ?? systemCode(error)}`,
  );
}

/** The exit status for an error, and its message if it needs one. */
export function describeFailure(error: unknown): { status: number; message?: string } {
  if (isClosedPipe(error)) return { status: 0 };
  if (error instanceof OptionError) return { status: BAD_USAGE, message: error.message };
  const message = error instanceof Error ? error.message : String(error);
  const isExpected = error instanceof ExiguousError || systemCode(error) !== undefined;
  return { status: BAD_INPUT, message: isExpected ? message : `internal error: ${message}` };
}
