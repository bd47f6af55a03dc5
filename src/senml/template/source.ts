/** The source file of a template's encoder. It holds only the helpers that the template needs. */
import { blocks, braces, cFunction, initialized, type Lines } from '../../codegen/c/c-text.js';
import { cached } from '../../common/collections.js';
import { countBits, hasValues, itemType, literal, maxCountMacro, signature } from './header.js';
import { hasWrite, type Plan, type Run, type Step } from './plan.js';
import { inPasses, PUT_LIST } from './runtime/device.js';
import { Interpreter } from './runtime/interpreter.js';
import { putString } from './runtime/lookup.js';
import { dropZero } from './runtime/numbers.js';
import { FLASH_ACCESS, IS_PRINTABLE, IS_TEXT } from './runtime/output.js';
import { startWriter, writerType } from './runtime/writer.js';
import { repeatsOf, type Field, type Repeat, type Template } from './template.js';

export function returnIf(conditions: (string | false)[], result: string): string[] {
  return conditions.filter(Boolean).map((condition) => `if (${condition}) return ${result};`);
}

/** Collects the programs that the statements which it hands out will run. */
export class SourceFile {
  readonly hasFrames: boolean;
  private readonly interpreter: Interpreter;
  /** The name of each program, by its instructions. */
  private readonly programs = new Map<string, string>();
  /** For each repeat that has changes, the function that writes a round. */
  private readonly roundFunctions = new Map<Run, string>();
  /** It is smaller to check text while writing it, but that does not tell why the writing failed. */
  private readonly checksTextFirst: boolean;
  private readonly hasText: boolean;

  constructor(
    readonly name: string,
    readonly template: Template,
    readonly plan: Plan,
  ) {
    this.hasFrames = repeatsOf(template).length > 0;
    const structs = [template, ...repeatsOf(template)].map((scope) => scope.fields);
    this.hasText = structs.flat().some(({ kind }) => kind === 'text');
    this.checksTextFirst = this.hasFrames || !hasWrite(plan, 'text');
    this.interpreter = new Interpreter(plan, structs, !this.checksTextFirst);
  }

  /** `more` are further functions. */
  render(more: Lines[]): string {
    const { name, plan, interpreter } = this;
    const { numbers, sources } = interpreter;
    const writer = this.hasFrames ? `${name}_writer` : 'writer';
    const encode = cFunction(signature(name, this.template), this.encodeStatements());
    return blocks(
      `#include "${name}.h"`,
      FLASH_ACCESS,
      interpreter.instructionSet(),
      ...Array.from(this.programs, ([instructions, program]) =>
        initialized(`static const uint8_t ${program}[] IN_FLASH`, instructions),
      ),
      this.hasFrames ? `typedef ${writer} writer;` : writerType(plan, writer),
      interpreter.output.functions,
      this.hasText && IS_PRINTABLE,
      this.hasText && this.checksTextFirst && IS_TEXT,
      hasWrite(plan, 'list') && PUT_LIST,
      hasWrite(plan, 'lookup') && putString(plan.byteAligned, `${writer}_string`, sources),
      numbers.length > 0 && dropZero(interpreter.digitBits!),
      interpreter.source(),
      startWriter(plan),
      ...this.roundFunctions.values(),
      encode,
      ...more,
    );
  }

  /** Conditions of which one holds if `owner` would send a field that the template does not allow. */
  faults(fields: Field[], owner: string): string[] {
    return fields.flatMap((field) => {
      const flags = (this.plan.flags.get(field) ?? []).map(({ name }) => `${owner}->${name}`);
      const isSent = flags.length > 1 ? [`(${flags.join(' || ')})`] : flags;
      return this.fieldFaults(field, `${owner}->${field.name}`).flatMap((fault) =>
        fault ? [...isSent, fault].join(' && ') : [],
      );
    });
  }

  private fieldFaults(field: Field, value: string): (string | false)[] {
    // Compilers warn about the bounds of the C type itself.
    switch (field.kind) {
      case 'boolean':
        return [];
      case 'choice':
        return [`${value} >= ${field.choices.length}`];
      case 'data':
        return [!field.isFixed && field.length < 255 && `${value}.size > ${field.length}`];
      case 'text':
        return [this.checksTextFirst && `!is_text(${value}, ${field.length}, ${!field.isFixed})`];
      case 'number': {
        const lowest = field.signed ? -(2 ** (field.bits - 1)) : 0;
        return [
          field.min > lowest && `${value} < ${literal(field.min, field)}`,
          field.max < lowest + 2 ** field.bits - 1 && `${value} > ${literal(field.max, field)}`,
        ];
      }
    }
  }

  /**
   * Conditions that write a run from the fields of `owner`, of which one holds if that fails. A
   * repeat's round is numbered `i`.
   */
  failures(run: Run, owner: string): string[] {
    const { repeat } = run;
    if (!repeat || !hasWrite({ runs: [run] }, 'change')) return this.programFailures(run, owner);
    const name = `round_${this.plan.runs.indexOf(run)}`;
    const head = `static bool ${name}(writer *w, const ${itemType(this.name, repeat)} *item)`;
    const attempt = returnIf(this.programFailures(run, 'item'), 'false');
    this.roundFunctions.set(run, cFunction(head, inPasses(attempt)));
    return [`!${name}(w, ${owner})`];
  }

  private programFailures({ parts, repeat }: Run, owner: string): string[] {
    const struct = repeat ? itemType(this.name, repeat) : `${this.name}_values`;
    return parts.flatMap(({ steps, flag }) => {
      const laterSteps = steps.map(({ lead, laterLead = lead, write }) => ({
        lead: laterLead,
        write,
      }));
      if ([...steps, ...laterSteps].every(({ lead, write }) => lead.length === 0 && !write))
        return [];
      const first = this.program(steps, struct);
      const later = repeat && repeat.max > 1 ? this.program(laterSteps, struct) : first;
      const program = first === later ? first : `i == 0 ? ${first} : ${later}`;
      return `${flag ? `${owner}->${flag.name} && ` : ''}!run(w, ${program}, ${owner})`;
    });
  }

  /** A condition that holds if the pack in `w` would be empty or hold only base fields. */
  lacksReading(): string | false {
    return hasWrite(this.plan, 'reading') && '!w->has_reading';
  }

  private encodeStatements(): Lines {
    const { template } = this;
    const repeats = repeatsOf(template);
    const counterBits = repeats.some((repeat) => countBits(repeat) > 8) ? 16 : 8;
    // Without values there is still a pointer for `run` to add its offsets of 0 to.
    const values = hasValues(template) ? 'values' : 'out';
    const faults = [
      ...this.faults(template.fields, values),
      ...repeats.flatMap((repeat) => this.countFaults(repeat)),
    ];
    return [
      'writer state, *w = &state;',
      repeats.length > 0 && `uint${counterBits}_t i;`,
      '',
      returnIf(faults, '0'),
      'start(w, out, capacity);',
      '',
      this.plan.runs.map((run) =>
        run.repeat ? this.loop(run, run.repeat) : returnIf(this.failures(run, values), '0'),
      ),
      returnIf([this.lacksReading()], '0'),
      'return (size_t)(w->next - out);',
    ];
  }

  private countFaults(repeat: Repeat): (string | false)[] {
    const count = `values->${repeat.name}.count`;
    return [
      repeat.min > 0 && `${count} == 0`,
      repeat.max < 2 ** countBits(repeat) - 1 && `${count} > ${maxCountMacro(this.name, repeat)}`,
    ];
  }

  private loop(run: Run, repeat: Repeat): string {
    const hasItems = repeat.fields.length > 0;
    const item = `const ${itemType(this.name, repeat)} *item = &values->${repeat.name}.items[i];`;
    const failures = this.failures(run, hasItems ? 'item' : 'values');
    return braces(`for (i = 0; i < values->${repeat.name}.count; i++)`, [
      hasItems && item,
      returnIf([...this.faults(repeat.fields, 'item'), ...failures], '0'),
    ]);
  }

  private program(steps: Step[], struct: string): string {
    const instructions = this.interpreter.program(steps, struct);
    return cached(this.programs, instructions, () => `program_${this.programs.size + 1}`);
  }
}
