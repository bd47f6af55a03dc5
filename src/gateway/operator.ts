/** What the operator provides: settings, files and secrets. No message shows a file or a secret. */

import { ExiguousError, InputError, locate, OptionError } from '../common/errors.js';
import { DEFAULT_LIMITS } from '../common/limits.js';
import { decodeText } from '../common/text.js';
import { describeCause, readBounded } from '../node/system.js';
import { parseJsonValue } from '../senml/formats/json/parser.js';

const SECRET = /\{(env|file):([^{}]+)\}/g;

/** What other formats allow, as it shows in the parser's messages. */
const HABITS: [RegExp, string][] = [
  [/found "[/#]"/, 'it cannot have comments'],
  [/found "`"/, 'remove the Markdown fence'],
  [/(value|quotes), found "[\]}]"/, 'a value is missing, or a comma is one too many'],
];

export function badSetting(reason: string): OptionError {
  return new OptionError('invalid-option', reason);
}

export function readText(file: string): string {
  try {
    return decodeText(readBounded(file, DEFAULT_LIMITS, 'inputSize'), DEFAULT_LIMITS);
  } catch (error) {
    if (error instanceof ExiguousError) throw locate(error, { file });
    throw new InputError('file-error', `cannot read the file: ${describeCause(error)}`, { file });
  }
}

export function readJson(file: string): unknown {
  const text = readText(file);
  if (text.trim() === '') throw new InputError('invalid-json', 'the file is empty', { file });
  try {
    return parseJsonValue(text, DEFAULT_LIMITS);
  } catch (error) {
    if (!(error instanceof ExiguousError)) throw error;
    const { reason, line, column } = error;
    const withoutContent =
      HABITS.find(([habit]) => habit.test(reason))?.[1] ?? reason.replace(/, found .*/s, '');
    throw new InputError('invalid-json', `bad JSON: ${withoutContent}`, { file, line, column });
  }
}

/**
 * The fields of an object under their proper `names`, where `deviceId`, `DeviceID` and `device-id`
 * are one. `refuse` gets an unknown field, or one that is there twice with its proper name.
 */
export function* namedFields<Name extends string>(
  object: object,
  names: readonly Name[],
  refuse: (given: string, repeated?: Name) => Error,
  plurals: readonly Name[] = [],
): Generator<[Name, unknown]> {
  const keyOf = (name: string) => name.toLowerCase().replace(/[-_\s]/g, '');
  const taken = new Set<Name>();
  for (const [given, value] of Object.entries(object)) {
    const key = keyOf(given);
    const name = names.find((it) => keyOf(it) === key) ?? plurals.find((it) => `${it}s` === key);
    if (name === undefined || taken.has(name)) throw refuse(given, name);
    taken.add(name);
    yield [name, value];
  }
}

/** Replaces `{env:NAME}` and `{file:PATH}`. `escape` also learns where in `text` each stands. */
export function expandSecrets(
  text: string,
  escape: (secret: string, offset: number) => string = (secret) => secret,
): string {
  return text.replace(SECRET, (reference, kind: string, name: string, offset: number) => {
    const secret = kind === 'env' ? process.env[name] : readText(name).trim();
    if (secret) return escape(secret, offset);
    throw badSetting(`${reference} is empty or not set`);
  });
}
