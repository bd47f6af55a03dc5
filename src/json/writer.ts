/** A JSON value as the events of EXI for JSON. */

import { isObject } from '../common/arguments.js';
import { ExiguousError } from '../common/errors.js';
import type { DocumentHandler } from '../exi/events.js';
import { expected, withinAll, withPath } from '../objects/errors.js';
import { escapeKey, JSON_NAMESPACE } from './names.js';

/** EXI's floats have one zero, but every reader of an xs:double rounds this to the other. */
const NEGATIVE_ZERO = '-1E-400';
const NONE: readonly never[] = [];

interface Container {
  readonly items: readonly unknown[];
  /** Undefined for an array. */
  readonly keys: readonly string[] | undefined;
  /** The index of the item that is being written. */
  at: number;
}

/** Walks without recursion, so only the limit on depth bounds the nesting. */
export function writeValue(root: unknown, handler: DocumentHandler): void {
  const open: Container[] = [];
  const start = (local: string) =>
    handler.startElement({ uri: JSON_NAMESPACE, local, attributes: NONE, namespaces: NONE });
  const leaf = (local: string, text: string) => {
    start(local);
    handler.characters(text);
    handler.endElement();
  };
  const begin = (value: unknown) => {
    if (typeof value === 'string') leaf('string', value);
    else if (typeof value === 'boolean') leaf('boolean', `${value}`);
    else if (value === null) leaf('null', '');
    else if (Object.is(value, -0)) leaf('number', NEGATIVE_ZERO);
    else if (Number.isFinite(value)) leaf('number', `${value}`);
    else if (typeof value === 'bigint') {
      start('other');
      leaf('integer', `${value}`);
      handler.endElement();
    } else if (Array.isArray(value)) {
      start('array');
      open.push({ items: value, keys: undefined, at: -1 });
    } else if (isPlainObject(value)) {
      start('map');
      const keys = Object.keys(value).filter((key) => value[key] !== undefined);
      open.push({ items: keys.map((key) => value[key]), keys, at: -1 });
    } else
      throw expected('a JSON value', value, isObject(value) ? 'an instance of a class' : undefined);
  };

  try {
    begin(root);
    for (let top = open.at(-1); top; top = open.at(-1)) {
      if (top.keys && top.at >= 0) handler.endElement();
      if (++top.at < top.items.length) {
        if (top.keys) start(escapeKey(top.keys[top.at]));
        begin(top.items[top.at]);
      } else {
        open.pop();
        handler.endElement();
      }
    }
    handler.endDocument();
  } catch (error) {
    const path = open.map(({ keys, at }) => keys?.[at] ?? at);
    throw withinAll(error instanceof ExiguousError ? withPath(error, undefined) : error, path);
  }
}

/** An instance of a class may hold more than its own keys show. Any realm's objects pass. */
function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
