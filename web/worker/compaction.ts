import type { ExiguousError } from '../../src/common/errors.js';
import { formOf } from '../../src/inspect/difference.js';
import { parse } from '../../src/senml/formats/parse.js';
import { serialize } from '../../src/senml/formats/serialize.js';
import type { Pack } from '../../src/senml/record.js';
import { compact } from '../../src/senml/size/compact.js';
import type { Reading } from '../../src/workbench.js';
import type { Compaction, Content, OutputKind } from '../messages.js';
import { attempt } from './notices.js';
import { outputsOf } from './outputs.js';
import type { Setup } from './setup.js';
import { readOwnStream, senmlOptionsOf } from './source.js';

/** A stream's header wins over the controls, and the two sizes are to be of one form. */
export function compactionOf(
  pack: Pack,
  reading: Reading,
  { options, profile }: Setup,
): Compaction {
  const form = { ...senmlOptionsOf(formOf(reading)), strict: options.strict, profile };
  return { stream: serialize(pack, { format: 'exi' }), options: form };
}

/** It is a search, and may take much longer than the analysis. */
export class CompactedPack {
  private readonly result: { pack: Pack; stream: Uint8Array } | undefined;
  private fault: ExiguousError | undefined;

  constructor(private readonly compaction: Compaction) {
    const { stream, options } = compaction;
    this.result = attempt(
      () => {
        const pack = compact(parse(stream), options);
        return { pack, stream: serialize(pack, { ...options, format: 'exi' }) };
      },
      (error) => (this.fault = error),
    );
  }

  get size(): number | undefined {
    return this.result?.stream.length;
  }

  output(kind: OutputKind): Content {
    if (!this.result) throw this.fault;
    const { pack, stream } = this.result;
    return outputsOf({ pack, reading: readOwnStream(stream, this.compaction.options) })[kind]!();
  }
}
