import { byteLines } from './c-text.js';
import { invalidTemplate } from './marker.js';
import type { Bits, Write } from './plan.js';
import { MAX_CONSTANT_LENGTH, type Needs } from './runtime/interpreter.js';
import { loadedType, loadInstruction } from './runtime/numbers.js';
import type { Field } from './template.js';

/** What the two bytes of an offset or a size hold. */
const MAX_UINT16 = 0xffff;
const MAX_ALIGNMENT = 8;

/** How many bytes an offset within a struct of these fields takes, however they are padded. */
export function offsetBytes(fields: Field[]): 1 | 2 {
  const size = fields.reduce((sum, field) => {
    const length = field.kind === 'text' ? field.length : 1;
    return sum + Math.ceil(length / MAX_ALIGNMENT) * MAX_ALIGNMENT;
  }, 0);
  if (size > MAX_UINT16) throw invalidTemplate(`the fields take more than ${MAX_UINT16} bytes`);
  return size <= 0x100 ? 1 : 2;
}

export function constantInstructions({ bytes, length }: Bits, { output }: Needs): string[] {
  const mostBits = MAX_CONSTANT_LENGTH * output.unit;
  const lines: string[] = [];
  for (let start = 0; start < length; start += mostBits) {
    const count = Math.min(length - start, mostBits);
    const [first, ...rest] = byteLines([
      ...bytes.subarray(start / 8, Math.ceil((start + count) / 8)),
    ]);
    lines.push(`${count / output.unit}, ${first.trimStart()}`, ...rest);
  }
  return lines;
}

/** `struct` is the C type that holds the field. */
export function writeInstructions(write: Write, struct: string, needs: Needs): string[] {
  const at = (field: Field) => `AT(${struct}, ${field.name})`;
  switch (write.kind) {
    case 'boolean':
      return [`OP_BOOLEAN, ${at(write)}, 0,`];
    case 'text':
      return [`OP_TEXT, ${at(write)}, ${write.length},`];
    case 'number': {
      const load = loadInstruction(loadedType(write));
      return [`${load}, ${at(write)}, TIMES_TEN_TO(${0 - write.decimals}),`];
    }
    case 'lookup': {
      const { field, label, bytes } = write;
      if (bytes.length > MAX_UINT16) throw invalidTemplate(`a string has over ${MAX_UINT16} bytes`);
      const offset = field ? at(field) : new Array(needs.offsetBytes).fill(0).join(', ');
      const size = `${bytes.length & 0xff}, ${bytes.length >> 8}`;
      return [`OP_STRING, ${offset}, ${label}, ${size},`, ...byteLines([...bytes])];
    }
  }
}
