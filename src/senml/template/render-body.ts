import { indent, literal } from './c-text.js';
import type { Plan, Run, Step } from './plan.js';
import { constantInstructions, writeInstructions } from './program.js';
import { countBits, hasValues, itemType, maxCountMacro } from './render-header.js';
import type { Needs } from './runtime/interpreter.js';
import { repeatsOf, type Field, type Repeat, type Template } from './template.js';

/** Renders the statements of the encode function, and collects the programs that they run. */
export class BodyRenderer {
  /** The name of each program, by its instructions. */
  readonly #programs = new Map<string, string>();
  readonly #name: string;
  readonly #needs: Needs;

  constructor(name: string, needs: Needs) {
    this.#name = name;
    this.#needs = needs;
  }

  statements(template: Template, plan: Plan): string[] {
    const repeats = repeatsOf(template);
    const counterBits = repeats.some((repeat) => countBits(repeat) > 8) ? 16 : 8;
    // Without values there is still a pointer for `run` to add its offsets of 0 to.
    const values = hasValues(template) ? 'values' : 'out';
    return [
      'writer w;',
      ...(repeats.length > 0 ? [`uint${counterBits}_t i;`] : []),
      '',
      ...template.fields.flatMap((field) => rangeCheck(field, 'values')),
      ...repeats.flatMap((repeat) => this.#countCheck(repeat)),
      'w.next = out;',
      'w.end = out + capacity;',
      ...(plan.byteAligned ? [] : ['w.mask = 0;']),
      ...(plan.tableSize > 0 ? ['w.strings = 0;'] : []),
      '',
      ...plan.runs.flatMap((run) => this.#run(run, values)),
      'return (size_t)(w.next - out);',
    ];
  }

  /** The arrays that `statements` has referred to. */
  programs(): string[] {
    return [...this.#programs].map(
      ([instructions, name]) => `static const uint8_t ${name}[] IN_FLASH = {\n${instructions}\n};`,
    );
  }

  #countCheck(repeat: Repeat): string[] {
    const count = `values->${repeat.name}.count`;
    return refuseIf([
      repeat.min > 0 && `${count} == 0`,
      repeat.max < 2 ** countBits(repeat) - 1 && `${count} > ${maxCountMacro(this.#name, repeat)}`,
    ]);
  }

  #run({ steps, repeat }: Run, values: string): string[] {
    if (repeat === undefined) {
      if (steps.length === 1 && steps[0].lead.length === 0) return [];
      return refuseIf([`!run(&w, ${this.#program(steps, `${this.#name}_values`)}, ${values})`]);
    }
    const type = itemType(this.#name, repeat);
    const laterSteps = steps.map(({ lead, laterLead = lead, write }) => ({
      lead: laterLead,
      write,
    }));
    const first = this.#program(steps, type);
    const later = repeat.max > 1 ? this.#program(laterSteps, type) : first;
    const program = first === later ? first : `i == 0 ? ${first} : ${later}`;
    const hasItems = repeat.fields.length > 0;
    return [
      `for (i = 0; i < values->${repeat.name}.count; i++) {`,
      ...indent([
        ...(hasItems ? [`const ${type} *item = &values->${repeat.name}.items[i];`] : []),
        ...repeat.fields.flatMap((field) => rangeCheck(field, 'item')),
        ...refuseIf([`!run(&w, ${program}, ${hasItems ? 'item' : values})`]),
      ]),
      '}',
    ];
  }

  #program(steps: Step[], struct: string): string {
    const lines = steps.flatMap(({ lead, write }) => [
      ...constantInstructions(lead, this.#needs),
      ...(write ? writeInstructions(write, struct, this.#needs) : []),
    ]);
    const instructions = indent([...lines, 'OP_END']).join('\n');
    if (!this.#programs.has(instructions)) {
      this.#programs.set(instructions, `program_${this.#programs.size + 1}`);
    }
    return this.#programs.get(instructions)!;
  }
}

/** Leaves out the bounds of the C type itself, which compilers warn about. */
function rangeCheck(field: Field, owner: string): string[] {
  if (field.kind !== 'number') return [];
  const value = `${owner}->${field.name}`;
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
