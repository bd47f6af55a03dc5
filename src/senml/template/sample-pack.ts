import type { Pack } from '../record.js';
import { spell, type Template, type Value } from './template.js';

/** A pack that the template stands for, with one round of each repeat. */
export function samplePack({ sections }: Template): Pack {
  return sections
    .flatMap(({ records }) => records)
    .map((record) =>
      Object.fromEntries([...record].map(([label, value]) => [label, sample(value)])),
    );
}

function sample(value: Value): string | number | boolean {
  if (value.kind === 'constant') return value.value;
  if (value.kind === 'string') return spell(value, '0');
  return value.kind === 'boolean' ? false : 0;
}
