/** The rarer kinds of markup, as strings. */

import { quote, XmlError } from '../common/errors.js';
import type { Limits } from '../common/limits.js';
import type { Doctype } from '../exi/events.js';
import { AttributeLists } from './dtd/attribute-lists.js';
import { parseDoctype } from './dtd/doctype.js';
import { Entities } from './dtd/entities.js';
import { escapeAttribute } from './output.js';
import { checkCharacters, checkLocalName } from './syntax.js';

export function unwritable(what: string): XmlError {
  return new XmlError('unwritable-event', `XML cannot hold ${what}`);
}

export function declarationMarkup(prefix: string, uri: string): string {
  // A stand-in for a character could make two namespaces one.
  checkCharacters(uri);
  return ` xmlns${prefix && ':'}${prefix}="${escapeAttribute(uri)}"`;
}

export function commentMarkup(text: string): string {
  if (/--|-$|\r/.test(text)) {
    throw unwritable(`a comment with "--", a last "-" or a carriage return: ${quote(text)}`);
  }
  return `<!--${text}-->`;
}

export function instructionMarkup(target: string, data: string): string {
  checkLocalName(target, 'processing instruction target');
  if (/^xml$/i.test(target) || /\?>|\r|^[ \t\n]/.test(data)) {
    throw unwritable(`the processing instruction ${quote(target)} with the data ${quote(data)}`);
  }
  return data === '' ? `<?${target}?>` : `<?${target} ${data}?>`;
}

export function doctypeMarkup(doctype: Doctype, limits: Readonly<Limits>): string {
  const { name, publicId, systemId, internalSubset } = doctype;
  const system = systemId.includes('"') ? `'${systemId}'` : `"${systemId}"`;
  let text = ` ${name}`;
  if (publicId !== '') text += ` PUBLIC "${publicId}" ${system}`;
  else if (systemId !== '') text += ` SYSTEM ${system}`;
  if (internalSubset !== '') text += ` [${internalSubset}]`;
  checkCharacters(text);
  // Reading it back shows that it is well-formed, and that no part has spilled into another.
  const declarations = { entities: new Entities(limits), attributeLists: new AttributeLists() };
  const read = parseDoctype(text, declarations, false);
  if (read.name !== name || read.publicId !== publicId || read.systemId !== systemId) {
    throw unwritable(`the DOCTYPE ${quote(text.trim())}`);
  }
  return `<!DOCTYPE${text}>`;
}
