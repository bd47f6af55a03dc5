/**
 * A write function takes an object's keys into variables, in whatever order they come, and then
 * writes them in the schema's order. It returns false where it gives up.
 */

import { storedWidth } from '../../exi/channel/widths.js';
import type { Field } from '../model/model.js';
import { asWord, braces, Writes } from './bits.js';
import { callOf, type Content, type Contents } from './contents.js';
import {
  isArray,
  keyOf,
  keySteps,
  type Event,
  type Fork,
  type GroupStep,
  type KeyStep,
  type ListStep,
  type Route,
  type Step,
} from './route.js';
import { access, code, join, listOf, Scope, type Source } from './source.js';
import type { ValueCode } from './values.js';

const giveUpIf = (test: Source) => braces(code`if (${test})`, code`return false;`);
/** At `null` or `undefined` it gives up by throwing. */
const requirePlain = (name: Source) => giveUpIf(code`!exi.isPlain(${name}, ${name}.constructor)`);
const differ = (values: readonly number[]) => values.some((value) => value !== values[0]);
const caseOf = (key: string, body: Source) => code`case ${key}: {\n  ${body}\n}`;

/** The steps of a type that is just a choice among single elements. */
function alternatives({ steps }: Route): KeyStep[] | undefined {
  if (steps.length !== 1 || steps[0].kind !== 'choice') return undefined;
  const keys = keySteps(steps);
  const isSimple = keys.length === steps[0].steps.length && !keys.some((it) => isArray(it.event));
  return isSimple ? keys : undefined;
}

class WriteFunction {
  private readonly scope: Scope;
  private readonly variables = new Map<Field | 'value', Source>();
  /** The states that `state` and `width` must tell, since what follows them differs. */
  private readonly told = { state: new Set<Fork>(), width: new Set<Fork>() };

  constructor(
    private readonly contents: Contents,
    private readonly content: Content,
  ) {
    this.scope = new Scope('', contents.scope);
  }

  source(): Source {
    const { contents, content } = this;
    const { typed } = contents;
    const body = join([this.nil(), this.casts(), this.usual()]);
    const parameters = [
      code`${/\bout\b/.test(body.text) ? code`out` : code`_out`}${typed(code`exi.Writer`)}`,
      code`${/\bvalue\b/.test(body.text) ? code`value` : code`_value`}${typed(code`exi.Unchecked`)}`,
      content.hasChildren && code`depth${typed(code`number`)}`,
    ];
    return code`function ${content.write}(${join(parameters, ', ')})${typed(code`boolean`)} {\n  ${body}\n}`;
  }

  private block(fill: (block: Writes) => void): Source {
    const block = new Writes(this.contents.byteAligned);
    fill(block);
    return block.end();
  }

  private nil(): Source | undefined {
    const { nil } = this.content;
    const bits = nil && this.block((block) => block.constant(nil));
    return bits && code`if (value === null) {\n  ${bits}\n  return true;\n}`;
  }

  private casts(): Source | undefined {
    const { casts } = this.content;
    const cases = casts?.types.map(({ qname, content }) => {
      const bits = this.block((block) => block.constant([...casts.code, ...qname]));
      const depth = content.hasChildren ? code`, depth` : code``;
      return code`case ${content.castTo}:\n  ${bits}\n  return ${content.write}(out, value${depth});`;
    });
    return cases && code`switch (value?.$type) {\n  ${join(cases)}\n}`;
  }

  private usual(): Source {
    const { route, isBare, castTo, hasChildren } = this.content;
    if (!route) return code`return false;`;
    const choice = castTo === undefined ? alternatives(route) : undefined;
    const depth = hasChildren && giveUpIf(code`depth < 1`);
    if (choice) return join([depth, this.oneKey(route, choice)]);
    if (isBare) this.variables.set('value', code`value`);
    const keys = !isBare && this.takeKeys(route);
    this.findTold(route);
    const steps = this.block((block) => {
      for (const step of route.steps) this.step(block, step);
      this.event(block, route.last, 'end');
    });
    const { state, width } = this.told;
    const tracked = [
      state.size > 0 && code`let state = ${route.start.id};`,
      width.size > 0 && code`let width = ${this.widthOf(route.start)};`,
    ];
    return join([depth, keys, ...tracked, steps, code`return true;`]);
  }

  /** A choice needs no variables, however many members it has. */
  private oneKey({ start, steps }: Route, keys: readonly KeyStep[]): Source {
    const ending = (block: Writes, fork: Fork) => {
      this.event(block, [fork], 'end');
      block.add(code`return true;`);
    };
    const cases = keys.map((step) =>
      this.keyCase(code`value`, step, (block) => ending(block, step.to[0].fork)),
    );
    if (steps[0].optional)
      cases.push(
        caseOf(
          '',
          this.block((block) => ending(block, start)),
        ),
      );
    return code`${requirePlain(code`value`)}\nswitch (exi.onlyKey(value)) {\n  ${join(cases)}\n}\nreturn false;`;
  }

  private keyCase(owner: Source, step: KeyStep, finish: (block: Writes) => void): Source {
    const key = keyOf(step.event);
    const body = this.block((block) => {
      block.prepare(code`let item = ${owner}${access(key)};`);
      this.item(block, step, code`item`);
      finish(block);
    });
    return caseOf(key, body);
  }

  private takeKeys({ steps }: Route): Source {
    const { castTo, isOpen } = this.content;
    const declared: Source[] = [];
    const cases: Source[] = [];
    const arrays: Source[] = [];
    const take = (key: string, isList: boolean) => {
      const name = this.scope.declare(key.slice(key.lastIndexOf('}') + 1));
      declared.push(isList ? code`${name} = exi.NONE` : name);
      cases.push(code`case ${key}: ${name} = item; break;`);
      if (isList) arrays.push(giveUpIf(code`!Array.isArray(${name})`));
      return name;
    };
    for (const step of steps) {
      if (step.kind === 'children') this.variables.set('value', take('$children', true));
      else {
        for (const { event, optional } of keySteps([step])) {
          if (step.kind === 'all' && optional) cases.push(code`case ${keyOf(event)}: break;`);
          else this.variables.set(event, take(keyOf(event), isArray(event)));
        }
      }
    }
    if (castTo !== undefined) cases.push(code`case '$type': break;`);
    if (isOpen) declared.push(code`others${this.contents.typed(code`string[] | undefined`)}`);
    const other = isOpen
      ? code`default:\n  if (typeof item !== 'string') return false;\n  if (others) others.push(key);\n  else others = [key];`
      : code`default: return false;`;
    return join([
      requirePlain(code`value`),
      declared.length > 0 && code`let ${listOf(declared)};`,
      code`for (const key in value) {
  const item = value[key];
  if (item === undefined) continue;
  if (!Object.prototype.hasOwnProperty.call(value, key)) return false;
  switch (key) {
    ${join([...cases, other])}
  }
}`,
      ...arrays,
      isOpen && code`if (others !== undefined) exi.sortOthers(others);`,
    ]);
  }

  private findTold({ steps, last }: Route): void {
    const { state, width } = this.told;
    for (const { from, event } of [...keySteps(steps), { from: last, event: 'end' as const }]) {
      const codes = from.map(({ events }) => events.indexOf(event));
      const hasWidths = differ(from.map((fork) => this.widthOf(fork)));
      for (const fork of from) {
        if (differ(codes) || this.content.isOpen) state.add(fork);
        if (hasWidths) width.add(fork);
      }
    }
  }

  private widthOf({ state }: Fork): number {
    return storedWidth(state.width, this.contents.byteAligned);
  }

  private isGiven({ fields }: Step): Source {
    const tests = fields.map((event) => {
      const name = this.variables.get(event)!;
      return isArray(event) ? code`${name}.length > 0` : code`${name} !== undefined`;
    });
    return join(tests, ' || ');
  }

  private step(block: Writes, step: Step): void {
    if (step.kind === 'key') this.key(block, step);
    else if (step.kind === 'sequence') block.add(this.branch(code`if`, step));
    else if (step.kind === 'choice') this.choice(block, step);
    else this.list(block, step as ListStep);
  }

  private branch(keyword: Source, step: Step): Source {
    const body = this.block((block) => {
      for (const each of (step as GroupStep).steps) this.step(block, each);
    });
    return code`${keyword} (${this.isGiven(step)}) {\n  ${body}\n}`;
  }

  private choice(block: Writes, { steps, optional }: GroupStep): void {
    if (steps.length === 0) return;
    if (steps.length > 1 || !optional) {
      const count = join(
        steps.map((step) => code`+(${this.isGiven(step)})`),
        ' + ',
      );
      block.prepare(giveUpIf(optional ? code`${count} > 1` : code`${count} !== 1`));
    }
    block.add(
      join(
        steps.map((step, at) => this.branch(at > 0 ? code`else if` : code`if`, step)),
        ' ',
      ),
    );
  }

  private list(block: Writes, { kind, steps }: ListStep): void {
    const owner = kind === 'all' ? code`value` : code`child`;
    const cases = steps.map((step) =>
      this.keyCase(owner, step, (block) => {
        this.arrive(block, step);
        block.add(code`break;`);
      }),
    );
    if (kind === 'children') {
      const body = code`${requirePlain(code`child`)}\nswitch (exi.onlyKey(child)) {\n  ${join([...cases, code`default: return false;`])}\n}`;
      return block.add(code`for (const child of ${this.variables.get('value')}) {\n  ${body}\n}`);
    }
    for (const { event, optional } of steps)
      if (!optional) block.prepare(giveUpIf(code`${this.variables.get(event)} === undefined`));
    block.add(code`for (const key in value) {
  if (value[key] === undefined) continue;
  switch (key) {
    ${join(cases)}
  }
}`);
  }

  private key(block: Writes, step: KeyStep): void {
    const { event, optional } = step;
    const name = this.variables.get(event)!;
    const write = (block: Writes, item: Source) => {
      this.item(block, step, item);
      this.arrive(block, step);
    };
    if (isArray(event)) {
      const counts = [
        event.min > 0 && code`${name}.length < ${event.min}`,
        event.max < Infinity && code`${name}.length > ${event.max}`,
      ];
      if (counts.some(Boolean)) block.prepare(giveUpIf(join(counts, ' || ')));
      const body = this.block((inner) => write(inner, code`item`));
      block.add(
        code`for (let at = 0; at < ${name}.length; at++) {\n  let item = ${name}[at];\n  ${body}\n}`,
      );
    } else if (!optional) write(block, name);
    else
      block.add(
        code`if (${name} !== undefined) {\n  ${this.block((inner) => write(inner, name))}\n}`,
      );
  }

  /** The event code, and what follows it. */
  private item(block: Writes, { event, from }: KeyStep, item: Source): void {
    const coding = this.contents.codingOf(event, this.content);
    if (!coding) return block.add(code`exi.giveUp(${item});`);
    if (!coding.value) {
      this.event(block, from, event);
      const call = callOf(coding.content.write, coding.content, code`out`, item);
      return block.add(giveUpIf(code`!${call}`));
    }
    const { value, before, after } = coding;
    if (value.isUnusual) block.prepare(giveUpIf(value.isUnusual(item)));
    if (value.check) block.prepare(value.check(item));
    if (event === 'value') this.emptyText(block, from, value, item);
    if (value.index) block.prepare(giveUpIf(code`(${item} = ${value.index(item)}) < 0`));
    this.event(block, from, event);
    block.constant(before);
    if (value.width === undefined) block.add(value.write(item));
    else block.value(value.write(item), value.width);
    block.constant(after);
  }

  /** Unless the options say otherwise, an element without text just ends. */
  private emptyText(block: Writes, from: readonly Fork[], value: ValueCode, item: Source): void {
    const { undeclaredEnd } = from[0].state;
    if (!value.empty || !undeclaredEnd) return;
    if (this.contents.model.settings.emptyValues === 'characters') return;
    const isEmpty = code`${item}.length === 0`;
    if (!this.content.isBare) return block.prepare(giveUpIf(isEmpty));
    const bits = this.block((inner) => inner.constant(undeclaredEnd));
    block.add(code`if (${isEmpty}) {\n  ${bits}\n  return true;\n}`);
  }

  private event(block: Writes, all: readonly Fork[], event: Event): void {
    if (this.content.isOpen) this.others(block, event);
    const from = all.filter(({ events }) => events.includes(event));
    const wrong = all.filter((fork) => !from.includes(fork)).map(({ id }) => code`state === ${id}`);
    if (from.length === 0) return block.add(code`exi.giveUp();`);
    if (wrong.length > 0) block.prepare(giveUpIf(join(wrong, ' || ')));
    const codes = from.map(({ events }) => events.indexOf(event));
    const { width } = from[0].state;
    const widths = all.map((fork) => this.widthOf(fork));
    if (!differ(codes) && !differ(widths)) return block.constant([{ code: codes[0], width }]);
    const sums = codes.map((each, at) => each + from[at].id);
    const bits = !differ(codes)
      ? code`${codes[0]}`
      : differ(sums)
        ? this.byState(from, codes)
        : code`${sums[0]} - state`;
    if (differ(widths)) block.valueOfAnyWidth(bits, code`width`, Math.max(...widths));
    else block.value(bits, widths[0]);
  }

  /** The undeclared attributes that sort before the event. */
  private others(block: Writes, event: Event): void {
    const { contents } = this;
    const forks = [...this.told.state];
    const words = forks.map(({ state }) =>
      asWord(state.undeclaredAttribute!, contents.byteAligned),
    );
    const table = contents.values.constant('undeclared codes', code`${tableOf(forks, words)}`);
    const key = event === 'end' ? undefined : keyOf(event);
    const call = code`others = exi.writeOthers(out, value, others, ${table}[state], ${key});`;
    block.add(braces(code`if (others !== undefined)`, call));
  }

  private byState(forks: readonly Fork[], values: readonly number[]): Source {
    return code`${tableOf(forks, values)}[state]${this.contents.inTypeScript(code`!`)}`;
  }

  /** Notes the state that the step has led to. In a loop, that depends on the count. */
  private arrive(block: Writes, { to }: KeyStep): void {
    const note = (name: Source, told: Set<Fork>, valueOf: (fork: Fork) => number) => {
      const cases = to.filter(({ fork }) => told.has(fork));
      if (cases.length === 0) return;
      const values = cases.map(({ fork }) => valueOf(fork));
      let value = code`${values.at(-1)}`;
      for (let at = cases.length - 2; at >= 0 && differ(values); at--)
        value = code`at < ${cases[at].until - 1} ? ${values[at]} : ${value}`;
      block.add(code`${name} = ${value};`);
    };
    note(code`state`, this.told.state, ({ id }) => id);
    note(code`width`, this.told.width, (fork) => this.widthOf(fork));
  }
}

/** By the forks' numbers. Gaps take any of the values. */
function tableOf<Item>(forks: readonly Fork[], values: readonly Item[]): Item[] {
  const table: Item[] = [];
  forks.forEach(({ id }, at) => (table[id] = values[at]));
  return Array.from(table, (value) => value ?? values[0]);
}

export function writeFunction(contents: Contents, content: Content): Source {
  return new WriteFunction(contents, content).source();
}
