/**
 * An encoder's programs, and the C that runs them. On an 8-bit chip a call for each field would take
 * about 90 bytes, and an instruction takes 3. With one place that writes, state stays in registers.
 */
import {
  braces,
  byteLines,
  cFunction,
  enumeration,
  indent,
  lines,
  type Lines,
} from '../../../codegen/c/c-text.js';
import { roundUp } from '../../../codegen/c/c-types.js';
import { sum } from '../../../common/collections.js';
import { senmlLayout } from '../../generated/layout.js';
import { hasWrite, writesOf, type Bits, type Plan, type Step, type Write } from '../plan.js';
import { fieldLength, invalidTemplate, type Field, type NumberField } from '../template.js';
import { afterLoad, byMode, deviceBranches, integerBits, integersOf, MODES } from './device.js';
import { LIST_SOURCES, sourceOf, type TextSource } from './lookup.js';
import {
  arithmeticBits,
  load,
  loadedType,
  loadedTypes,
  loadInstruction,
  restOfNumber,
  startNumber,
} from './numbers.js';
import { bitPacked, BYTE_ALIGNED, type Output } from './output.js';

/** Instructions up to this one are lengths of constants. The others fit above it. */
const MAX_CONSTANT_LENGTH = 232;
/** What the two bytes of an offset or a size hold. */
const MAX_UINT16 = 0xffff;
const MAX_ALIGNMENT = 8;

/** C statements by the instruction that selects them. */
type Branches = Record<string, string>;

/** How many bytes an offset within a struct of these fields takes, however they are padded. */
function offsetBytes(fields: Field[]): 1 | 2 {
  const lengths = fields.map((field) =>
    'length' in field ? field.length + Number(!field.isFixed) : 1,
  );
  const size = sum(lengths.map((length) => roundUp(length, MAX_ALIGNMENT)));
  if (size > MAX_UINT16) throw invalidTemplate(`the fields take more than ${MAX_UINT16} bytes`);
  return size <= 0x100 ? 1 : 2;
}

/** Has only the instructions that one plan needs. */
export class Interpreter {
  readonly output: Output;
  readonly numbers: NumberField[];
  readonly sources: TextSource[];
  /** The bits of the arithmetic, if there is any. */
  readonly digitBits: number | undefined;
  /** A plan has either these or `numbers`. */
  private readonly integers: NumberField[];
  private readonly loads: string[];
  private readonly hasLongOffsets: boolean;
  /** A field's offset. It shares the registers of a number where they are of its size. */
  private readonly at: string;

  /** `structs` are the fields of each struct. Unless `checksText`, the caller has checked it. */
  constructor(
    private readonly plan: Plan,
    structs: Field[][],
    private readonly checksText: boolean,
  ) {
    this.output = plan.byteAligned ? BYTE_ALIGNED : bitPacked(hasWrite(plan, 'change'));
    this.numbers = writesOf(plan, 'number');
    this.integers = integersOf(plan);
    if (this.numbers.length > 0) this.digitBits = arithmeticBits(this.numbers);
    if (this.integers.length > 0) this.digitBits = integerBits(plan);
    this.loads = loadedTypes([...this.numbers, ...this.integers]).map(loadInstruction);
    const sources = writesOf(plan, 'lookup').map(({ field }) => sourceOf(field));
    this.sources = hasWrite(plan, 'list') ? LIST_SOURCES : [...new Set(sources)];
    this.hasLongOffsets = structs.map(offsetBytes).includes(2);
    this.at = this.digitBits === 16 ? 'value' : 'at';
  }

  /** The names and macros in which programs are written. */
  instructionSet(): Lines {
    const names = [this.plainBranches(), this.fieldBranches()]
      .flatMap(Object.keys)
      .concat(this.loads);
    const offset = 'offsetof(type, member)';
    return [
      '/*',
      ` * A program is a list of instructions. One up to OP_LONGEST counts the constant ${this.output.unit === 1 ? 'bits' : 'bytes'} that`,
      ' * follow it: the header, event codes and values that do not vary. The others write a field.',
      ' */',
      enumeration(['OP_END,', `OP_LONGEST = ${MAX_CONSTANT_LENGTH},`, names.map((op) => `${op},`)]),
      this.sources.length > 0 && `enum { ${this.sources.join(', ')} };`,
      hasWrite(this.plan, 'change') && MODES,
      `#define AT(type, member) ${this.hasLongOffsets ? `${offset} & 0xff, ${offset} >> 8` : offset}`,
      this.numbers.length > 0 && '#define TIMES_TEN_TO(power) (uint8_t)(power)',
      this.digitBits !== undefined && `typedef uint${this.digitBits}_t digits;`,
    ];
  }

  /** `struct` is the C type that holds the fields. */
  program(steps: Step[], struct: string): string {
    const instructions = steps.map(({ lead, write }) => [
      this.constant(lead),
      write && this.instruction(write, struct),
    ]);
    return lines(instructions, 'OP_END');
  }

  source(): Lines {
    const { output, numbers, integers, at } = this;
    const fieldBranches = conditions(this.fieldBranches());
    const firstWithField = Object.keys(this.fieldBranches())[0] ?? this.loads[0];
    if (numbers.length > 0) fieldBranches.push(['', startNumber(numbers, output, this.address())]);
    if (integers.length > 0) {
      fieldBranches.push(['', `${load(integers, this.address())}\nop = OP_END;\ncontinue;`]);
    }
    const fetch = [
      `${at} = NEXT(program);`,
      this.hasLongOffsets && `${at} = (uint16_t)(${at} | (unsigned)NEXT(program) << 8);`,
      'operand = NEXT(program);',
    ];
    const branches = [['op <= OP_LONGEST', output.constant], ...conditions(this.plainBranches())];
    return [
      '/* Each turn writes up to 8 bits. An instruction sets op to OP_END when it is done. */',
      cFunction('static bool run(writer *w, const uint8_t *program, const void *values)', [
        this.digitBits !== undefined && 'digits value = 0;',
        firstWithField && at === 'at' && `uint${this.hasLongOffsets ? 16 : 8}_t at = 0;`,
        'uint8_t op = OP_END, operand = 0;',
        '(void)operand;',
        '(void)values;',
        braces('for (;;)', [
          `uint8_t ${output.variables};`,
          braces('if (op == OP_END)', [
            'op = NEXT(program);',
            'if (op == OP_END) return true;',
            firstWithField && braces(`if (op >= ${firstWithField})`, fetch),
          ]),
          chain([...branches, ...fieldBranches]),
          `if (!${output.put}) return false;`,
        ]),
      ]),
    ];
  }

  private address(): string {
    return `(const uint8_t *)values + ${this.at}`;
  }

  private plainBranches(): Branches {
    // The first record has no event code of its own, and each later one has a single bit.
    const nextRecord = this.output.putTopBit(senmlLayout.nextRecord.code ? '0x80' : '0');
    const record = `op = OP_END;
if (!w->has_record) {
    w->has_record = true;
    continue;
}
${nextRecord}`;
    return {
      ...(this.numbers.length > 0 && restOfNumber(this.output)),
      ...deviceBranches(this.plan),
      ...(hasWrite(this.plan, 'record') && { OP_RECORD: record }),
      ...(hasWrite(this.plan, 'reading') && {
        OP_READING: 'op = OP_END;\nw->has_reading = true;\ncontinue;',
      }),
    };
  }

  /** The instructions that have a field and an operand, but for the loads of numbers. */
  private fieldBranches(): Branches {
    const string = `program = put_string(w, operand, program, ${this.address()});
if (program == NULL) return false;
op = OP_END;
continue;`;
    const text = `bits = ((const uint8_t *)values)[${this.at}++];
${this.checksText ? 'if (!IS_PRINTABLE(bits)) return false;\n' : ''}if (--operand == 0) op = OP_END;`;
    const list = `if (!put_list(w, NEXT(program), ${this.address()}, operand)) return false;
op = OP_END;
continue;`;
    const boolean = this.output.putTopBit(`*(const bool *)(${this.address()}) ? 0x80 : 0`);
    return {
      ...(hasWrite(this.plan, 'lookup') && { OP_STRING: string }),
      ...(hasWrite(this.plan, 'list') && { OP_LIST: list }),
      ...(hasWrite(this.plan, 'text') && { OP_TEXT: text }),
      ...(hasWrite(this.plan, 'boolean') && { OP_BOOLEAN: `${boolean}\nop = OP_END;` }),
    };
  }

  private constant({ bytes, length }: Bits): Lines {
    const { unit } = this.output;
    const mostBits = MAX_CONSTANT_LENGTH * unit;
    const pieces: Lines[] = [];
    for (let start = 0; start < length; start += mostBits) {
      const count = Math.min(length - start, mostBits);
      const [first, ...rest] = byteLines(bytes.subarray(start / 8, Math.ceil((start + count) / 8)));
      pieces.push(`${count / unit}, ${first}`, indent(rest));
    }
    return pieces;
  }

  private instruction(write: Write, struct: string): Lines {
    const at = (field: Field) => `AT(${struct}, ${field.name})`;
    switch (write.kind) {
      case 'record':
      case 'reading':
      case 'restart':
        return `OP_${write.kind.toUpperCase()},`;
      case 'boolean':
        return `OP_BOOLEAN, ${at(write)}, 0,`;
      case 'text':
      case 'data':
        return `OP_TEXT, ${at(write)}, ${write.length},`;
      case 'number': {
        const load = loadInstruction(loadedType(write));
        return `${load}, ${at(write)}, TIMES_TEN_TO(${0 - write.decimals}),`;
      }
      case 'integer':
      case 'change': {
        const { field } = write;
        const start = `${loadInstruction(loadedType(field))}, ${at(field)}, ${field.min < 0 ? '0x80' : 0},`;
        return [start, indent(afterLoad(write, this.digitBits!))];
      }
      case 'mode':
        return byMode(write.codes);
      case 'list':
        return `OP_LIST, ${at(write.field)}, ${write.field.length}, ${sourceOf(write.field)},`;
      case 'lookup': {
        const { field, label, spellings } = write;
        const offset = field ? at(field) : this.hasLongOffsets ? '0, 0' : '0';
        const count = field?.kind === 'choice' ? spellings.length : (field?.length ?? 0);
        const texts = spellings.map(({ before, after, characters }) => {
          const size = before.length + after.length;
          if (size + fieldLength(field) > MAX_UINT16 - 2) {
            throw invalidTemplate(`a string has over ${MAX_UINT16 - 2} bytes`);
          }
          const sizes = [size, before.length, characters].flatMap((each) => [
            each & 0xff,
            each >> 8,
          ]);
          return [`${sizes.join(', ')},`, byteLines([...before, ...after])];
        });
        return [`OP_STRING, ${offset}, ${label}, ${sourceOf(field)}, ${count},`, indent(texts)];
      }
    }
  }
}

function conditions(branches: Branches): string[][] {
  return Object.entries(branches).map(([op, body]) => [`op == ${op}`, body]);
}

/** `if`, `else if` and `else` from pairs of condition and body. The last needs no condition. */
function chain(branches: string[][]): string {
  if (branches.length === 1) return branches[0][1];
  const parts = branches.map(([condition, body], index) => {
    const head = [index > 0 && 'else', index < branches.length - 1 && `if (${condition})`];
    return braces(head.filter(Boolean).join(' '), body);
  });
  return parts.join(' ');
}
