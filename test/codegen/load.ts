import { deepStrictEqual } from 'node:assert';
import { buildPartialModel } from '../../src/codegen/model/build.js';
import { generateModule } from '../../src/codegen/typescript/generate.js';
import { ExiguousError } from '../../src/common/errors.js';
import { decodeObject, encodeObject } from '../../src/objects/index.js';
import * as runtime from '../../src/runtime/index.js';

/** Runs the JavaScript of a generated module against the runtime's source, and counts its hand-overs. */
export function runModule(text, exi = runtime) {
  const body = text.replace(/^import .*$/m, "'use strict';").replace(/^export /gm, '');
  const names = [...text.matchAll(/^export function (\w+)/gm)].map(([, name]) => name);
  let count = 0;
  // Each call of the general coder starts from a copy of the module's options.
  const counted = (coding) =>
    Object.defineProperty({ ...coding }, 'limits', { enumerable: true, get: () => void count++ });
  const codec = (version, module) =>
    exi.codec(version, { ...module, coding: counted(module.coding) });
  const functions = new Function('exi', `${body}\nreturn { ${names} };`)({ ...exi, codec });
  count = 0;
  return { ...functions, handOvers: () => count };
}

/** The module that `exi codegen --lang js` gives for these options, which hold the schema. */
export function loadCodec(options, roots?) {
  const model = buildPartialModel(options, roots);
  return runModule(generateModule(model, { name: 'codec', language: 'js' })[0].text);
}

function outcome(action) {
  try {
    return { value: action() };
  } catch (error) {
    if (!(error instanceof ExiguousError)) throw error;
    return { error: { ...error, message: error.message } };
  }
}

/**
 * A module beside the run-time mapping. Each call asserts that both give the same result or the
 * same error, and returns that with `isStraight`.
 */
export function judgedCodec(options, module = loadCodec(options)) {
  const judged = (name, general) => (input, more?) => {
    const before = module.handOvers();
    const ours = outcome(() => module[options.fragment ? `${name}Fragment` : name](input, more));
    deepStrictEqual(
      ours,
      outcome(() => general(input, { ...options, ...more })),
    );
    return { ...ours, isStraight: module.handOvers() === before };
  };
  return { encode: judged('encode', encodeObject), decode: judged('decode', decodeObject) };
}
