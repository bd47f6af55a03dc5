import type { Pack } from '../../senml/record.js';
import { refuseFlags } from '../arguments.js';
import type { Flags, Invocation } from '../command.js';
import { UsageError } from '../failure.js';
import type { PACK_FLAGS } from './read.js';
import type { Job } from './transfer.js';
import type { WriteOptions } from './write.js';

export const COMPACT_FLAGS = {
  compact: { help: 'choose the base fields that give the fewest bytes' },
  reorder: { help: 'with --compact, also regroup the records' },
} as const satisfies Flags;

/** The job of writing a pack as it is, or compacted if the flags say so. */
export async function conversion(
  { flags, limits }: Invocation<typeof COMPACT_FLAGS & typeof PACK_FLAGS>,
  options: WriteOptions,
): Promise<Job> {
  if (!flags.compact) {
    refuseFlags(flags, ['reorder'], 'needs --compact');
    return { options, warnsIfInvalid: true };
  }
  refuseFlags(flags, ['stream'], 'cannot be used with --compact, which needs the whole pack');
  const { format } = options;
  if (format !== 'exi' && format !== 'cbor' && format !== 'json') {
    throw new UsageError(`--compact needs exi, cbor or json as output, not ${format}`);
  }
  const { compact } = await import('../../senml/size/compact.js');
  const { profile, reorder } = flags;
  const transform = (pack: Pack) => compact(pack, { ...options, format, profile, reorder, limits });
  return { options, transform };
}
