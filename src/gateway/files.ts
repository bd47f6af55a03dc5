/** Reads what the operator provides. No message shows its content, which may be secret. */

import { readFileSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { ExiguousError, InputError, locate, OptionError } from '../common/errors.js';
import { DEFAULT_LIMITS } from '../common/limits.js';
import { decodeText } from '../common/text.js';
import { parseJsonValue } from '../senml/formats/json/parser.js';

const SECRET = /\{(env|file):([^{}]+)\}/g;

/** What other formats allow, as it shows in the parser's messages. */
const HABITS: [RegExp, string][] = [
  [/found "[/#]"/, 'it cannot have comments'],
  [/found "`"/, 'remove the Markdown fence'],
  [/(value|quotes), found "[\]}]"/, 'a value is missing, or a comma is one too many'],
];

/** What went wrong in a call to the system, in words. */
export function describeCause(error: unknown): string {
  const { errno = 0, code, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? (message || code || String(error));
}

export function readText(file: string): string {
  try {
    return decodeText(readFileSync(file), DEFAULT_LIMITS);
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

/** The spelling under which `deviceId`, `DeviceID` and `device-id` are one field. */
export function fieldKey(name: string): string {
  return name.toLowerCase().replace(/[-_\s]/g, '');
}

/** Replaces `{env:NAME}` and `{file:PATH}`. `escape` also learns where in `text` each stands. */
export function expandSecrets(
  text: string,
  escape: (secret: string, offset: number) => string = (secret) => secret,
): string {
  return text.replace(SECRET, (reference, kind: string, name: string, offset: number) => {
    const secret = kind === 'env' ? process.env[name] : readText(name).trim();
    if (secret) return escape(secret, offset);
    throw new OptionError('invalid-option', `${reference} is empty or not set`);
  });
}
