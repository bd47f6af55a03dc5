/** What the generated reader calls for the values that SenML restricts further than EXI does. */
import type { BitReader } from '../../../exi/channel/bit-reader.js';
import { readDouble } from '../../../exi/datatype/double.js';
import { wrongType } from '../../record.js';

export function readFinite(reader: BitReader, label: string): number {
  const value = readDouble(reader);
  if (Number.isFinite(value)) return value;
  throw wrongType(label, 'number', value);
}

export function readSafeInteger(reader: BitReader, label: string): number {
  const value = reader.readBigInteger();
  if (typeof value === 'number') return value;
  throw wrongType(label, 'integer', Number(value));
}

export function invalidEventCode(reader: BitReader): Error {
  return reader.error('invalid-event-code', 'an event code stands for no field that can come here');
}
