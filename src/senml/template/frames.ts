/**
 * The functions that fill a frame one round of a repeat at a time. After each round they write the
 * end of the pack on trial and take it back, so that finishing always fits.
 */
import {
  braces,
  cFunction,
  enumeration,
  typedefStruct,
  type Lines,
} from '../../codegen/c/c-text.js';
import { most } from '../../common/collections.js';
import { declaration, itemType, maxCountMacro, member } from './header.js';
import { stepsOf, type Run } from './plan.js';
import { writerType } from './runtime/writer.js';
import { returnIf, type SourceFile } from './source.js';
import type { Repeat } from './template.js';

const MARK = '/* The state of a writer, to which it can go back. */';
const FRAME = '/* A pack that is being filled. Its members are private. */';
const BEGIN = '/* Starts a pack in out, which must stay as it is until the pack is finished. */';
const ADD =
  "/* Adds a round, if the end of the pack still fits after it. Repeats come in the template's order. */";
const FINISH =
  '/* Ends the pack, and returns its size: 0 if it has no reading or did not begin. */';

const COPY = `/* volatile keeps compilers from calling memcpy. */
static void copy(void *to, const void *from, size_t size)
{
    volatile uint8_t *target = (uint8_t *)to;
    const uint8_t *source = (const uint8_t *)from;
    do *target++ = *source++; while (--size != 0);
}`;

export class FrameFunctions {
  private readonly name: string;
  private readonly fixed: Run[];
  private readonly repeated: Run[];
  private readonly hasFields: boolean;
  /** Whether fields are written after `begin`, for which the frame then has a copy. */
  private readonly keepsFields: boolean;
  /** The C type of stages and counts. */
  private readonly counter: string;

  constructor(private readonly file: SourceFile) {
    this.name = file.name;
    this.fixed = file.plan.runs.filter(({ repeat }) => !repeat);
    this.repeated = file.plan.runs.filter(({ repeat }) => repeat);
    this.hasFields = file.template.fields.length > 0;
    const rounds = most(this.repeated.map(({ repeat }) => repeat!.max));
    this.counter = Math.max(rounds, this.fixed.length) > 0xff ? 'uint16_t' : 'uint8_t';
    const later = this.fixed.slice(1);
    this.keepsFields =
      later.some(({ parts }) => parts.some(({ flag }) => flag)) ||
      stepsOf(later).some(
        ({ write }) => write && ('name' in write || ('field' in write && write.field)),
      );
  }

  declarations(): Lines[] {
    const { name, file } = this;
    const statuses = [
      `${this.status('OK')},`,
      `${this.status('FULL')}, /* no room, or a repeat is at its maximum; the frame is as it was */`,
      `${this.status('INVALID')} /* a value outside what the template allows, or a call out of order */`,
    ];
    const markSize =
      file.plan.tableSize > 0 ? `offsetof(${name}_writer, table)` : `sizeof(${name}_writer)`;
    const frame = [
      `${name}_writer writer;`,
      'uint8_t *out;',
      `${this.counter} stage, count;`,
      // On the stack, they would cost an 8-bit chip more code.
      `${name}_mark before_round, before_end;`,
      this.keepsFields && `${name}_fields fields;`,
    ];
    return [
      enumeration(statuses, `${name}_status`),
      this.hasFields && [
        '/* The fields outside the repeats. */',
        typedefStruct(`${name}_fields`, file.template.fields.map(member)),
      ],
      writerType(file.plan, `${name}_writer`),
      [MARK, `typedef uint8_t ${name}_mark[${markSize}];`],
      [FRAME, typedefStruct(`${name}_frame`, frame)],
      declaration(BEGIN, this.beginHead()),
      ...this.repeated.map(({ repeat }) => declaration(ADD, this.addHead(repeat!))),
      declaration(FINISH, this.finishHead()),
    ];
  }

  definitions(): Lines[] {
    const { name, file, counter } = this;
    const clearBits = 'if (w->mask != 0) w->next[-1] &= (uint8_t)~(2 * w->mask - 1);';
    const end = this.fixed.length;
    return [
      COPY,
      cFunction(`static void go_back(writer *w, const ${name}_mark place)`, [
        `copy(w, place, sizeof(${name}_mark));`,
        !file.plan.byteAligned && clearBits,
      ]),
      '/* Stage N lies after the Nth of the stretches that the repeats leave between them. */\n' +
        cFunction(`static bool go_to_stage(${name}_frame *frame, ${counter} from, ${counter} to)`, [
          'writer *w = &frame->writer;',
          `const ${this.keepsFields ? `${name}_fields *fields = &frame->fields` : 'void *fields = frame'};`,
          this.fixed.slice(1).map((run, index) => {
            const isDue = `from <= ${index + 1} && to > ${index + 1}`;
            return returnIf(
              file.failures(run, 'fields').map((failure) => `${isDue} && ${failure}`),
              'false',
            );
          }),
          'return true;',
        ]),
      cFunction(`static bool end_fits(${name}_frame *frame, ${counter} stage)`, [
        'bool fits;',
        'copy(frame->before_end, &frame->writer, sizeof frame->before_end);',
        `fits = go_to_stage(frame, stage, ${end});`,
        'go_back(&frame->writer, frame->before_end);',
        'return fits;',
      ]),
      this.begin(),
      ...this.repeated.map((run, index) => this.add(run, index + 1)),
      cFunction(this.finishHead(), [
        'writer *w = &frame->writer;',
        returnIf([this.notReady(end), `!go_to_stage(frame, frame->stage, ${end})`], '0'),
        `frame->stage = ${end};`,
        returnIf([file.lacksReading()], '0'),
        'return (size_t)(w->next - frame->out);',
      ]),
    ];
  }

  private begin(): string {
    const { file } = this;
    const failures = file.failures(this.fixed[0], this.hasFields ? 'fields' : 'frame');
    return cFunction(this.beginHead(), [
      'writer *w = &frame->writer;',
      '',
      'frame->out = out;',
      'frame->stage = frame->count = 0;',
      returnIf(file.faults(file.template.fields, 'fields'), this.status('INVALID')),
      this.keepsFields && 'copy(&frame->fields, fields, sizeof *fields);',
      'start(w, out, capacity);',
      returnIf([...failures, '!end_fits(frame, 1)'], this.status('FULL')),
      'frame->stage = 1;',
      `return ${this.status('OK')};`,
    ]);
  }

  private add(run: Run, stage: number): string {
    const { file } = this;
    const repeat = run.repeat!;
    const failures = [
      ...(stage > 1 ? [`!go_to_stage(frame, frame->stage, ${stage})`] : []),
      ...file
        .failures(run, repeat.fields.length > 0 ? 'item' : 'frame')
        .map((failure) => `(${failure})`),
      `!end_fits(frame, ${stage})`,
    ];
    const faults = [
      this.notReady(stage),
      `frame->stage > ${stage}`,
      ...file.faults(repeat.fields, 'item'),
    ];
    return cFunction(this.addHead(repeat), [
      'writer *w = &frame->writer;',
      `${this.counter} i = frame->stage == ${stage} ? frame->count : 0;`,
      '',
      returnIf(faults, this.status('INVALID')),
      returnIf([`i == ${maxCountMacro(this.name, repeat)}`], this.status('FULL')),
      'copy(frame->before_round, w, sizeof frame->before_round);',
      braces(`if (${failures.join(' ||\n    ')})`, [
        'go_back(w, frame->before_round);',
        `return ${this.status('FULL')};`,
      ]),
      `frame->stage = ${stage};`,
      `frame->count = (${this.counter})(i + 1);`,
      `return ${this.status('OK')};`,
    ]);
  }

  /** A repeat that opens the pack needs a round before the pack goes on. */
  private notReady(stage: number): string {
    const needsRound = stage > 1 && this.repeated[0].repeat!.min > 0;
    return needsRound ? 'frame->count == 0' : 'frame->stage == 0';
  }

  private status(word: string): string {
    return `${this.name.toUpperCase()}_${word}`;
  }

  private beginHead(): string {
    const { name } = this;
    const fields = this.hasFields ? `, const ${name}_fields *fields` : '';
    return `${name}_status ${name}_begin(${name}_frame *frame, uint8_t *out, size_t capacity${fields})`;
  }

  private addHead(repeat: Repeat): string {
    const { name } = this;
    const item = repeat.fields.length > 0 ? `, const ${itemType(name, repeat)} *item` : '';
    return `${name}_status ${name}_add_${repeat.name}(${name}_frame *frame${item})`;
  }

  private finishHead(): string {
    return `size_t ${this.name}_finish(${this.name}_frame *frame)`;
  }
}
