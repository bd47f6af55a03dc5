/**
 * A read function follows the schema's order, with the number of the coming event in `next`. It
 * builds its object as a literal as far as the keys are certain, and throws where it gives up.
 */

import type { Code, Element } from '../model/model.js';
import { asWord, braces, Reads } from './bits.js';
import { callOf, type Content, type Contents } from './contents.js';
import {
  codeOf,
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
import { access, code, join, literalKey, objectOf, Scope, type Source } from './source.js';

/** Makes a statement that keeps a value. */
type Store = (item: Source) => Source;

const giveUpIf = (test: Source) => braces(code`if (${test})`, code`exi.giveUp();`);

/** `__proto__` would set the prototype. */
const storeIn = (key: string): Store =>
  key === '__proto__'
    ? (item) => code`exi.setKey(value, ${key}, ${item});`
    : (item) => code`value${access(key)} = ${item};`;

/** Whether every object has the step's key. */
function isCertain(step: Step): step is KeyStep | ListStep {
  if (step.kind !== 'key') return step.kind === 'children';
  return !step.optional || (isArray(step.event) && !step.event.givenWith);
}

class Block extends Reads {
  /** The state whose code comes next, until that code is read into `next`. */
  fork: Fork | undefined = undefined;
  /** `next` has been compared with the first step. */
  isKnown = false;
}

class ReadFunction {
  private readonly scope: Scope;
  private readonly route: Route;

  constructor(
    private readonly contents: Contents,
    private readonly content: Content,
  ) {
    this.scope = new Scope('', contents.scope);
    this.route = content.route!;
  }

  source(): Source {
    const { contents, content } = this;
    const { typed } = contents;
    const body = content.route ? this.usual() : code`return exi.giveUp();`;
    const locals = [code`word`, code`next`].filter(({ text }) =>
      new RegExp(`^ *${text} = `, 'm').test(body.text),
    );
    const parameters = [
      code`input${typed(code`exi.Reader`)}`,
      content.hasChildren && code`depth${typed(code`number`)}`,
    ];
    const lines = [
      code`input.hold(${contents.sizeOf(content)});`,
      content.nil && code`if (${this.takes(content.nil)}) return null;`,
      this.casts(),
      content.route && content.hasChildren && giveUpIf(code`depth < 1`),
      locals.length > 0 && code`let ${join(locals, ', ')};`,
      body,
    ];
    return code`function ${content.read}(${join(parameters, ', ')})${typed(code`unknown`)} {\n  ${join(lines)}\n}`;
  }

  private takes(parts: Code): Source {
    const word = asWord(parts, this.contents.byteAligned);
    return code`input.takes(${word.code}, ${word.width})`;
  }

  private casts(): Source | undefined {
    const { casts } = this.content;
    const calls = casts?.types.map(({ qname, content }) => {
      const depth = content.hasChildren ? code`, depth` : code``;
      return braces(code`if (${this.takes(qname)})`, code`return ${content.read}(input${depth});`);
    });
    return calls && code`if (${this.takes(casts!.code)}) {\n  ${join(calls)}\n  exi.giveUp();\n}`;
  }

  /** The statements of a branch, which end with the coming event in `next`. */
  private branch(isKnown: boolean, fill: (block: Block) => void): Source {
    const block = new Block(this.contents.byteAligned);
    block.isKnown = isKnown;
    fill(block);
    this.lookAhead(block);
    return block.end();
  }

  private usual(): Source {
    const { route, content, contents } = this;
    const block = new Block(contents.byteAligned);
    block.fork = route.start;
    const certain = route.steps.findIndex((step) => !isCertain(step));
    const known = content.isOpen ? 0 : certain < 0 ? route.steps.length : certain;
    const properties = content.castTo === undefined ? [] : [code`$type: ${content.castTo}`];
    if (content.isBare) this.emptyText(block);
    for (const step of route.steps.slice(0, known) as (KeyStep | ListStep)[]) {
      const key = step.kind === 'key' ? keyOf(step.event) : '$children';
      const name = content.isBare ? code`value` : this.variable(key);
      if (step.kind !== 'key') this.list(block, step, name);
      else if (isArray(step.event)) this.array(block, step, name);
      else this.single(block, step, (item) => code`const ${name} = ${item};`, name);
      properties.push(name.text === key ? name : code`${literalKey(key)}: ${name}`);
    }
    const literal = content.isBare ? code`value` : objectOf(properties);
    const isWhole = known === route.steps.length;
    if (!isWhole) {
      if (!content.isOpen) this.lookAhead(block);
      block.add(code`const value${contents.typed(code`exi.Unchecked`)} = ${literal};`);
      for (const step of route.steps.slice(known)) this.step(block, step);
    }
    this.expect(block, 'end');
    for (const { key, givenWith } of arraysOf(route.steps)) {
      if (!givenWith || givenWith.length < 2) continue;
      const member = code`${{ key, max: 2, givenWith }}`;
      block.add(braces(code`if (exi.lacksArray(value, ${member}))`, storeIn(key)(code`[]`)));
    }
    block.add(code`return ${isWhole ? literal : code`value`};`);
    return block.end();
  }

  private variable(key: string): Source {
    return this.scope.declare(key.slice(key.lastIndexOf('}') + 1));
  }

  /** An element may end where its text should be. */
  private emptyText(block: Block): void {
    const { contents, content, route } = this;
    const { empty } = contents.values.codeFor(content.text!);
    const { undeclaredEnd } = route.start.state;
    if (empty && undeclaredEnd && !content.isDefaulted)
      block.add(code`if (${this.takes(undeclaredEnd)}) return ${empty};`);
  }

  private numberOf(event: Event): number {
    return this.route.numbers.get(event)!;
  }

  /** Reads the code of the block's state into `next`, unless that is done. */
  private lookAhead(block: Block): void {
    const { fork } = block;
    if (!fork) return;
    block.fork = undefined;
    const { events, state } = fork;
    if (this.content.isOpen) {
      const test = this.takes(state.undeclaredAttribute!);
      block.add(code`while (${test}) exi.readOther(input, value);`);
    }
    const numbers = events.map((event) => (event ? this.numberOf(event) : -1));
    const offsets = new Set(numbers.flatMap((number, at) => (number < 0 ? [] : number - at)));
    // Any other code then gives an event that cannot come here. Only the loop of a list takes that.
    const list = this.route.steps.find(({ kind }) => kind === 'children' || kind === 'all');
    const isSafe = !list || [...list.fields, 'end' as const].every((it) => events.includes(it));
    const [offset] = offsets;
    block.value(state.width, (bits) => {
      if (offsets.size !== 1 || !isSafe) return code`next = ${numbers}[${bits}];`;
      if (state.width === 0) return code`next = ${offset};`;
      return offset === 0 ? code`next = ${bits};` : code`next = ${offset} + ${bits};`;
    });
  }

  private expect(block: Block, event: Event): void {
    const bits = block.fork && !this.content.isOpen && codeOf(block.fork.state, event);
    if (bits) block.constant(bits);
    else {
      this.lookAhead(block);
      if (!block.isKnown) block.add(giveUpIf(code`next !== ${this.numberOf(event)}`));
    }
    block.fork = undefined;
    block.isKnown = false;
  }

  /** For an object that is there already. */
  private step(block: Block, step: Step): void {
    if (step.kind === 'sequence') return this.sequence(block, step);
    if (step.kind === 'choice') return this.choice(block, step);
    if (step.kind === 'all') return this.list(block, step, undefined);
    const key = step.kind === 'key' ? keyOf(step.event) : '$children';
    const store = storeIn(key);
    if (step.kind !== 'key' || isArray(step.event)) {
      const name = this.variable(key);
      if (step.kind === 'key') this.array(block, step, name);
      else this.list(block, step as ListStep, name);
      block.add(isCertain(step) ? store(name) : braces(code`if (${name}.length > 0)`, store(name)));
    } else if (!step.optional) this.single(block, step, store, code`value${access(key)}`);
    else {
      this.lookAhead(block);
      const body = this.branch(true, (inner) => this.single(inner, step, store));
      block.add(code`if (next === ${this.numberOf(step.event)}) {\n  ${body}\n}`);
    }
  }

  private sequence(block: Block, { steps, fields }: GroupStep): void {
    if (fields.length === 0) return;
    this.lookAhead(block);
    const [first, last] = [fields[0], fields.at(-1)!].map((event) => this.numberOf(event));
    const body = this.branch(false, (inner) => steps.forEach((step) => this.step(inner, step)));
    const empty = arraysOf(steps).flatMap((it) => (it.givenWith ? [] : storeIn(it.key)(code`[]`)));
    const otherwise = empty.length > 0 ? code` else {\n  ${join(empty)}\n}` : code``;
    const next = code`next${this.contents.inTypeScript(code`!`)}`;
    block.add(code`if (${next} >= ${first} && ${next} <= ${last}) {\n  ${body}\n}${otherwise}`);
  }

  private choice(block: Block, { steps, optional }: GroupStep): void {
    this.lookAhead(block);
    const cases = (steps as GroupStep[]).map(({ steps, fields }) => {
      const isKnown = fields.length === 1 && steps[0].kind === 'key';
      const body = this.branch(isKnown, (inner) => steps.forEach((step) => this.step(inner, step)));
      return this.caseOf(fields, body);
    });
    if (!optional) cases.push(code`default: exi.giveUp();`);
    if (cases.length > 0) block.add(code`switch (next) {\n  ${join(cases)}\n}`);
  }

  private caseOf(events: readonly Event[], body: Source): Source {
    const labels = join(
      events.map((event) => code`case ${this.numberOf(event)}:`),
      ' ',
    );
    const lines = code`${body}\nbreak;`;
    return /^const /m.test(body.text)
      ? code`${labels} {\n  ${lines}\n}`
      : code`${labels}\n  ${lines}`;
  }

  /** Into the array `name`, or for xs:all into the object's keys. */
  private list(block: Block, { steps }: ListStep, name: Source | undefined): void {
    this.lookAhead(block);
    const cases = steps.map((step) => {
      const key = keyOf(step.event);
      const body = this.branch(true, (inner) => {
        if (!name) inner.add(giveUpIf(code`Object.prototype.hasOwnProperty.call(value, ${key})`));
        else this.holdItem(inner, step);
        const push: Store = (item) => code`${name}.push({ ${literalKey(key)}: ${item} });`;
        this.single(inner, step, name ? push : storeIn(key));
      });
      return this.caseOf([step.event], body);
    });
    if (name) block.add(this.emptyArray(name));
    block.add(code`while (next !== ${this.numberOf('end')}) {
  switch (next) {
    ${join([...cases, code`default: exi.giveUp();`])}
  }
}`);
    block.isKnown = true;
  }

  private emptyArray(name: Source): Source {
    return code`const ${name}${this.contents.typed(code`unknown[]`)} = [];`;
  }

  private holdItem(block: Block, { event }: KeyStep): void {
    const size = this.contents.sizeInLine(event, this.content);
    if (size > 0) block.add(code`input.hold(${size});`);
  }

  private array(block: Block, step: KeyStep, name: Source): void {
    const { min, max } = step.event as Element;
    this.lookAhead(block);
    const body = this.branch(false, (inner) => {
      this.holdItem(inner, step);
      this.item(inner, step, (item) => code`${name}.push(${item});`);
      if (step.to.length === 1) return void (inner.fork = step.to[0].fork);
      const tests = step.to.map(({ fork, until }, at) => {
        const ahead = this.branch(false, (last) => (last.fork = fork));
        const test = until < Infinity && code`if (${name}.length < ${until})`;
        return braces(join([at > 0 && code`else`, test], ' '), ahead);
      });
      inner.add(join(tests));
    });
    const hasRoom = max < Infinity && code`${name}.length < ${max}`;
    block.add(this.emptyArray(name));
    block.add(
      code`while (${join([code`next === ${this.numberOf(step.event)}`, hasRoom], ' && ')}) {\n  ${body}\n}`,
    );
    if (min > 0) block.add(giveUpIf(code`${name}.length < ${min}`));
    block.isKnown = false;
  }

  /** `stored` gives the value back. */
  private single(block: Block, step: KeyStep, store: Store, stored?: Source): void {
    this.expect(block, step.event);
    this.item(block, step, store);
    const { text, isDefaulted } = this.content;
    const hasLength = text?.value.shape.kind === 'string' || text?.value.shape.kind === 'binary';
    if (step.event === 'value' && isDefaulted && hasLength)
      block.add(giveUpIf(code`${stored}.length === 0`));
    block.fork = step.to[0].fork;
  }

  /** What follows the event code. */
  private item(block: Block, { event }: KeyStep, store: Store): void {
    const coding = this.contents.codingOf(event, this.content);
    if (!coding) return block.add(store(code`exi.giveUp()`));
    if (!coding.value)
      return block.add(store(callOf(coding.content.read, coding.content, code`input`)));
    const { value, before, after } = coding;
    block.constant(before);
    if (value.width === undefined) block.add(store(value.read()));
    else block.value(value.width, (bits) => store(value.read(bits)));
    block.constant(after);
  }
}

function arraysOf(steps: readonly Step[]): Element[] {
  return keySteps(steps).flatMap(({ event }) => (isArray(event) ? event : []));
}

export function readFunction(contents: Contents, content: Content): Source {
  return new ReadFunction(contents, content).source();
}
