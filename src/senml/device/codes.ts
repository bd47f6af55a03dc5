/** The event codes and representations of a device schema, from the general coder's grammars. */
import type { DatatypeDescription } from '../../exi/datatype/description.js';
import { grammarsOf } from '../../exi/grammar/schema-grammars.js';
import { Terminal, type Production, type State } from '../../exi/grammar/state.js';
import { encodeHeader } from '../../exi/header/write-header.js';
import { resolveOptions } from '../../exi/options.js';
import type { Field } from '../template/template.js';
import type { DeviceSchema } from './device-schema.js';
import { ELEMENTS, NAMES, type Form, type RepeatShape } from './shape.js';

/** Constant bits, as the digits 0 and 1. */
export type Code = string;

/** Within a round no event takes bits, but for a flag and for whether a change is unusual. */
export interface CodedRepeat extends RepeatShape {
  /** What can come at the start. */
  first: Code;
  empty: Code;
  /** What can come after any round. Only a repeat that has steps has `step`. */
  step: Code;
  round: Code;
  end: Code;
}

export interface Codes {
  /** The header, and the start of the root. */
  start: Code;
  repeats: CodedRepeat[];
  /** Of each field that is an attribute, and of the usual changes of each other. */
  datatypes: Map<Field, DatatypeDescription>;
}

export function codesOf(device: DeviceSchema, includeOptions: boolean | undefined): Codes {
  const options = device.exiOptions(includeOptions);
  const { bytes, bitLength } = encodeHeader(options);
  const header = Array.from(bytes, (byte) => binary(byte, 8)).join('');
  const { document } = grammarsOf(device.schema.data, resolveOptions(options));
  const datatypes: Codes['datatypes'] = new Map();

  /** Walks the element `name` through its form, and returns the state after that. */
  function walk(parent: State, name: string, form: Form): State {
    let content = parent;
    for (const { flag, plain, changing } of form) {
      const element = child(content, flag?.name ?? name);
      let state = element.start;
      for (const field of plain) {
        const attribute = state.attribute('', NAMES.attribute(field))!;
        datatypes.set(field, attribute.datatype!.description);
        state = attribute.next;
      }
      for (const field of changing) {
        const { start, next } = child(state, NAMES.usual(field));
        datatypes.set(field, start.shortest[Terminal.Characters]!.datatype!.description);
        state = next;
      }
      content = flag ? element.next : state;
    }
    return content;
  }

  let state = walk(document, ELEMENTS.frame, device.shape.form);
  const repeats = device.shape.repeats.map((shape): CodedRepeat => {
    const { start, next } = child(state, shape.repeat.name);
    state = next;
    const firstName = shape.hasSteps ? ELEMENTS.first : ELEMENTS.round;
    const later = child(start, firstName).next;
    const steps = walk(later, ELEMENTS.round, shape.form);
    return {
      ...shape,
      first: startOf(start, firstName),
      empty: endOf(start),
      step: shape.hasSteps ? startOf(steps, ELEMENTS.step) : '',
      round: endOf(steps) + startOf(later, ELEMENTS.round),
      end: endOf(steps) + endOf(later),
    };
  });
  return {
    start: header.slice(0, bitLength) + startOf(document, ELEMENTS.frame),
    repeats,
    datatypes,
  };
}

function binary(value: number, width: number): Code {
  return width === 0 ? '' : value.toString(2).padStart(width, '0');
}

function child(state: State, name: string): Production {
  return state.element('', name)!;
}

function startOf(state: State, name: string): Code {
  return binary(child(state, name).code, state.width);
}

function endOf(state: State): Code {
  return binary(state.shortest[Terminal.EndElement]!.code, state.width);
}
