/** Tells the header's options document (appendix C) as the options that it stands for. */

import { EXI_NAMESPACE } from '../exi/events.js';
import { DEFAULT_BLOCK_SIZE, type Settings } from '../exi/options.js';
import type { Field, InspectedEvent, Inspection } from './inspection.js';

const GROUPS = ['header', 'lesscommon', 'uncommon', 'common', 'preserve', 'alignment'];
const FIDELITY_OPTIONS = ['dtd', 'prefixes', 'lexicalValues', 'comments', 'pis'];

function optionName(element: string): string {
  if (element === 'byte') return 'alignment byte-aligned';
  if (element === 'pre-compress') return 'alignment pre-compression';
  return FIDELITY_OPTIONS.includes(element) ? `preserve.${element}` : element;
}

/** Rewords the event code of `event`, which is in the options document. */
export function describeOption(field: Field, { type, uri, name = '' }: InspectedEvent): void {
  const code = field.meaning;
  if (type === 'SE' && uri === EXI_NAMESPACE && !GROUPS.includes(name)) {
    field.kind = 'option';
    field.meaning = `${optionName(name)}: ${code}`;
  } else if (type === 'EE') field.meaning = `${code}: end of ${name}`;
  else if (type === 'ED') field.meaning = `${code}: end of the options`;
}

/** Leaves out those at their default. */
export function optionsInForce(settings: Settings): NonNullable<Inspection['options']> {
  const { alignment, blockSize, datatypeRepresentationMap: map } = settings;
  const preserved = Object.entries(settings.preserve).filter(([, isOn]) => isOn);
  const options = {
    schemaId: settings.schemaId,
    strict: settings.strict,
    alignment: alignment !== 'bit-packed' && alignment,
    compression: settings.compression,
    fragment: settings.fragment,
    preserve: preserved.length > 0 && Object.fromEntries(preserved),
    selfContained: settings.hasSelfContained && [...settings.selfContained],
    blockSize: blockSize !== DEFAULT_BLOCK_SIZE && blockSize,
    valueMaxLength: settings.valueMaxLength,
    valuePartitionCapacity: settings.valuePartitionCapacity,
    datatypeRepresentationMap: map.length > 0 && [...map],
  };
  const defaults: unknown[] = [undefined, false, Infinity];
  return Object.fromEntries(
    Object.entries(options).filter(([, value]) => !defaults.includes(value)),
  );
}
