/**
 * What SenML's generated functions import: the runtime of any module, and the coding of the labels
 * that the schema lacks, which are undeclared attributes in no namespace.
 */
import type { CodePart } from '../../../codegen/model/model.js';
import { setKey } from '../../../common/javascript.js';
import { VALUE_SIZE } from '../../../common/limits.js';
import { compareText, DeclaredNames } from '../../../exi/grammar/names.js';
import { NameTable } from '../../../exi/tables/name-table.js';
import type { Reader } from '../../../runtime/reader.js';
import type { Body } from '../../../runtime/straight.js';
import type { Unchecked } from '../../../runtime/types.js';
import { giveUp, isPlain as isPlainObject } from '../../../runtime/values.js';
import type { Writer } from '../../../runtime/writer.js';
import { labels } from '../../generated/layout.js';
import { senmlSchemaData } from '../../generated/schema.js';
import { typeOfLabel } from '../../record.js';
import type { PackLayout } from './layout.js';

export { giveUp, NONE, onlyKey } from '../../../runtime/values.js';
export type { Reader, Unchecked, Writer };

/** The generated functions for one strictness and alignment, and the codes around a record. */
export interface PackCodec extends Pick<
  PackLayout,
  'startPack' | 'firstRecord' | 'nextRecord' | 'endPack'
> {
  readonly body: Body;
  /** With a record of the right types, it gives up before it writes anything, or not at all. */
  writeRecord(out: Writer, record: unknown): boolean;
}

/** As `getterFault`, which looks for getters only in the instances of a class. */
export function isPlain(value: unknown, constructor: unknown): boolean {
  return constructor === Object || isPlainObject(value, constructor);
}

let initialNames: NameTable | undefined;

function namesOf(channel: Reader | Writer): NameTable {
  initialNames ??= new DeclaredNames(senmlSchemaData).table;
  return (channel.names ??= new NameTable(initialNames, channel.limits));
}

const holdsText = (label: string) => (typeOfLabel(label) ?? 'string') === 'string';

/** Sorts the labels so that the first to be written stands last. */
export function sortOthers(others: string[]): void {
  for (const label of others) if (!holdsText(label)) giveUp();
  if (others.length > 1) others.sort((a, b) => compareText(b, a));
}

/** Writes those of `others` that sort before `next`, each after the code `start`. Returns the rest. */
export function writeOthers(
  out: Writer,
  record: Unchecked,
  others: string[],
  start: CodePart,
  next: string | undefined,
): string[] | undefined {
  while (others.length > 0) {
    const label = others[others.length - 1];
    // The schema's labels are ASCII, so this is the order of code points.
    if (next !== undefined && label > next) return others;
    others.pop();
    out.put(start.code, start.width);
    // The schema's labels come first among the names, so this is no partition of theirs.
    const { localId } = namesOf(out).write(out, '', label);
    out.string(localId, record[label]);
  }
  return undefined;
}

/** Reads what follows the event code. */
export function readOther(input: Reader, record: Unchecked): void {
  const { uri, local: label, localId } = namesOf(input).read(input, undefined);
  const isOther = uri === '' && localId >= labels.length && localId < input.limits.listLength;
  if (!isOther || !holdsText(label) || Object.hasOwn(record, label)) giveUp();
  input.hold(label.length + VALUE_SIZE);
  setKey(record, label, input.string(localId));
}
