/** Reads the key file. No message shows a value from it other than a sender's name. */

import { isObject } from '../../../common/arguments.js';
import { fromHex } from '../../../common/bytes.js';
import { InputError, quote } from '../../../common/errors.js';
import { NameChecker } from '../../../senml/rules/names.js';
import type { NamePrefix } from '../../origin.js';
import { namedFields, readJson } from '../../operator.js';
import { fullIdOf, MAX_ID_BYTES, SecurityContext } from './context.js';

const VERSION = 1;
const MIN_SECRET_BYTES = 16;
/** What the OSCORE option has room for beside the other fields. */
const MAX_ID_CONTEXT_BYTES = 255 - 7 - MAX_ID_BYTES;
const SENDER_FIELDS = ['name', 'secret', 'salt', 'idContext', 'deviceId', 'gatewayId'] as const;
const MAX_NAME_LENGTH = 255;

export interface Key {
  name: string;
  context: SecurityContext;
}

function invalid(reason: string): InputError {
  return new InputError('invalid-key-file', reason);
}

export function readKeys(file: string, namePrefix: NamePrefix): Key[] {
  try {
    const { version, senders } = fieldsOf(readJson(file), ['version', 'senders'], 'the key file');
    if (`${version}` !== `${VERSION}`) {
      throw invalid(`the key file must have "version": ${VERSION}; this release reads no other`);
    }
    if (!Array.isArray(senders)) throw invalid('the key file must have a list "senders"');
    const keys = senders.map(readKey);
    checkDistinct(keys);
    const overlap = namePrefix.findOverlap(keys.map(({ name }) => name))?.map(quote);
    if (overlap === undefined) return keys;
    const remedy = 'follow {sender} in the name prefix with a character that no name has';
    throw invalid(`${overlap[0]} could write under the name of ${overlap[1]}; ${remedy}`);
  } catch (error) {
    throw error instanceof InputError ? error.at({ file }) : error;
  }
}

function fieldsOf<Name extends string>(value: unknown, names: readonly Name[], what: string) {
  if (!isObject(value)) throw invalid(`${what} must be a JSON object`);
  const fields = namedFields(value, names, (given, repeated) => {
    if (repeated) return invalid(`${what} has ${repeated} twice`);
    const shown = /^[\w -]{1,20}$/.test(given) ? ` ${quote(given)}` : '';
    return invalid(`${what} has an unknown field${shown}; use ${names.join(', ')}`);
  });
  return Object.fromEntries(fields) as Partial<Record<Name, unknown>>;
}

function readKey(entry: unknown, index: number): Key {
  const fields = fieldsOf(entry, SENDER_FIELDS, `sender ${index + 1}`);
  const name = typeof fields.name === 'string' ? fields.name.trim() : '';
  if (!name || name.length > MAX_NAME_LENGTH || new NameChecker().check(name)) {
    const rule = 'that starts with a letter or digit, and has only those and - : . / _';
    throw invalid(`sender ${index + 1} needs a name ${rule}`);
  }
  const bytes = (field: keyof typeof fields, min: number, max: number) => {
    const what = `the ${field} of ${quote(name)}`;
    const text = fields[field];
    if (typeof text !== 'string') throw invalid(`${what} must be given, as hex in quotes`);
    const groups = text.split(/[\s:]+/).map((group) => group.replace(/^0x/i, ''));
    const parts = groups.map(fromHex).filter((part) => part !== undefined);
    if (parts.length < groups.length)
      throw invalid(`${what} must be hex, with two digits for each byte`);
    const value = Buffer.concat(parts);
    if (value.length < min) throw invalid(`${what} must have at least ${min} bytes`);
    if (value.length > max) throw invalid(`${what} may have at most ${max} bytes`);
    return value;
  };
  const inputs = {
    secret: bytes('secret', MIN_SECRET_BYTES, Infinity),
    salt: fields.salt == null ? undefined : bytes('salt', 0, Infinity),
    idContext: fields.idContext == null ? undefined : bytes('idContext', 0, MAX_ID_CONTEXT_BYTES),
    recipientId: bytes('deviceId', 0, MAX_ID_BYTES),
    senderId: bytes('gatewayId', 0, MAX_ID_BYTES),
  };
  if (inputs.senderId.equals(inputs.recipientId)) {
    throw invalid(`the deviceId and the gatewayId of ${quote(name)} must differ`);
  }
  return { name, context: new SecurityContext(inputs) };
}

/** RFC 8613 section 3.3. */
function checkDistinct(keys: Key[]): void {
  const owners = new Map<string, string>();
  for (const { name, context } of keys) {
    const claim = (what: string, value: string) => {
      const owner = owners.get(`${what} ${value}`);
      if (owner !== undefined) throw invalid(`${quote(owner)} and ${quote(name)} have ${what}`);
      owners.set(`${what} ${value}`, name);
    };
    const { recipientId, idContext, senderKey, recipientKey } = context;
    claim('the same name', name);
    claim(
      'the same deviceId; give each its own, or an idContext',
      fullIdOf(recipientId, idContext),
    );
    for (const key of [senderKey, recipientKey]) {
      claim('a key in common; give each its own secret', key.export().toString('hex'));
    }
  }
}
