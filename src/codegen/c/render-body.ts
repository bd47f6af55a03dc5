import { indent, literal } from './c-text.js';
import type { Bits, Plan, Run, Step, Write } from './plan.js';
import { countBits, itemType, maxCountMacro } from './render-header.js';
import { repeatsOf, type Field, type Repeat, type Template } from './template.js';

/** Renders the statements of the encode function, and collects the constants that they refer to. */
export class BodyRenderer {
  readonly constants: number[] = [];
  readonly #offsets = new Map<string, number>();
  readonly #name: string;
  readonly #plan: Plan;

  constructor(name: string, plan: Plan) {
    this.#name = name;
    this.#plan = plan;
  }

  render(template: Template): string[] {
    const repeats = repeatsOf(template);
    return [
      'writer w;',
      ...(repeats.length > 0 ? [`uint${repeats.some((r) => countBits(r) > 8) ? 16 : 8}_t i;`] : []),
      '',
      ...template.fields.flatMap((field) => fieldChecks(field, 'values')),
      ...repeats.flatMap((repeat) => this.#countChecks(repeat)),
      'w.next = out;',
      'w.room = capacity;',
      'w.failed = false;',
      ...(this.#plan.byteAligned ? [] : ['w.mask = 0;']),
      ...(this.#plan.tableSize > 0 ? ['w.strings = 0;'] : []),
      '',
      ...this.#plan.runs.flatMap((run) => this.#run(run)),
      'return w.failed ? 0 : capacity - w.room;',
    ];
  }

  #countChecks(repeat: Repeat): string[] {
    const count = `values->${repeat.name}.count`;
    return refuseIf([
      repeat.min > 0 && `${count} == 0`,
      repeat.max < 2 ** countBits(repeat) - 1 && `${count} > ${maxCountMacro(this.#name, repeat)}`,
    ]);
  }

  #run({ steps, repeat }: Run): string[] {
    if (repeat === undefined) return steps.flatMap((step) => this.#step(step, 'values'));
    const item = `const ${itemType(this.#name, repeat)} *item = &values->${repeat.name}.items[i];`;
    return [
      `for (i = 0; i < values->${repeat.name}.count; i++) {`,
      ...indent([
        ...(repeat.fields.length > 0 ? [item] : []),
        ...repeat.fields.flatMap((field) => fieldChecks(field, 'item')),
        ...steps.flatMap((step) => this.#step(step, 'item')),
      ]),
      '}',
    ];
  }

  #step({ lead, laterLead = lead, write }: Step, owner: string): string[] {
    const first = this.#constant(lead);
    const later = this.#constant(laterLead);
    let lines: string[];
    if (first === later) lines = [first];
    else if (first === '') lines = [`if (i != 0) ${later}`];
    else lines = [`if (i == 0) ${first}`, later && `else ${later}`];
    return [...lines, write ? this.#write(write, owner) : ''].filter(Boolean);
  }

  #constant({ bytes, length }: Bits): string {
    if (length === 0) return '';
    const count = this.#plan.byteAligned ? bytes.length : length;
    return `put_constant(&w, ${this.#store(bytes)}, ${count});`;
  }

  #write(write: Write, owner: string): string {
    if (write.kind === 'lookup') {
      const field = write.field ? `${owner}->${write.field.name}` : 'NULL';
      const spelling = `${this.#store(write.bytes)}, ${write.bytes.length}, ${field}`;
      return `put_string(&w, ${write.label}, ${spelling});`;
    }
    const value = `${owner}->${write.name}`;
    if (write.kind === 'boolean') return `put_boolean(&w, ${value});`;
    if (write.kind === 'text') return `put_text(&w, ${value}, ${write.length});`;
    return `put_number(&w, (digits)${value}, ${write.signed}, ${0 - write.decimals});`;
  }

  #store(bytes: Uint8Array): string {
    const key = bytes.join();
    if (!this.#offsets.has(key)) {
      this.#offsets.set(key, this.constants.length);
      for (const byte of bytes) this.constants.push(byte);
    }
    return `constants + ${this.#offsets.get(key)}`;
  }
}

/** Leaves out the bounds of the C type itself, which compilers warn about. */
function fieldChecks(field: Field, owner: string): string[] {
  const value = `${owner}->${field.name}`;
  if (field.kind === 'boolean') return [];
  if (field.kind === 'text') return refuseIf([`!is_printable(${value}, ${field.length})`]);
  const lowest = field.signed ? -(2 ** (field.bits - 1)) : 0;
  return refuseIf([
    field.min > lowest && `${value} < ${literal(field.min, field)}`,
    field.max < lowest + 2 ** field.bits - 1 && `${value} > ${literal(field.max, field)}`,
  ]);
}

function refuseIf(conditions: (string | false)[]): string[] {
  const condition = conditions.filter(Boolean).join(' || ');
  return condition === '' ? [] : [`if (${condition}) return 0;`];
}
