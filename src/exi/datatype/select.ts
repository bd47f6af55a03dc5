import { ExiError, quote } from '../../common/errors.js';
import { BASE64_BINARY, HEX_BINARY } from './binary.js';
import { BOOLEAN, PATTERNED_BOOLEAN } from './boolean.js';
import type { Datatype } from './datatype.js';
import { DateTimeDatatype, type DateTimeOptions } from './date-time.js';
import { DECIMAL } from './decimal.js';
import type { DatatypeDescription, DescriptionOf } from './description.js';
import { enumerationDatatype } from './enumeration.js';
import { FLOAT } from './float.js';
import { boundedDatatype, signedDatatype, unsignedDatatype } from './integer.js';
import { listDatatype } from './list.js';
import { StringDatatype } from './string.js';

/** Section 7.4: an unknown representation is an error only when a value uses it. */
function userDefined(description: DescriptionOf<'userDefined'>): Datatype {
  const refuse = (): never => {
    const reason = `the datatype representation ${quote(description.name)} is not one of EXI's own`;
    throw new ExiError('unsupported-representation', reason);
  };
  return { description, parse: refuse, write: refuse, read: refuse };
}

/** The general coder's reader and writer for a representation. */
export function createDatatype(
  description: DatatypeDescription,
  options: DateTimeOptions,
): Datatype {
  switch (description.kind) {
    case 'string':
      return new StringDatatype(description);
    case 'boolean':
      return description.patterned ? PATTERNED_BOOLEAN : BOOLEAN;
    case 'integer':
      return signedDatatype(description);
    case 'unsigned':
      return unsignedDatatype(description);
    case 'bounded':
      return boundedDatatype(description);
    case 'decimal':
      return DECIMAL;
    case 'float':
      return FLOAT;
    case 'binary':
      return description.type === 'hexBinary' ? HEX_BINARY : BASE64_BINARY;
    case 'dateTime':
      return new DateTimeDatatype(description, options);
    case 'enumeration':
      return enumerationDatatype(description, createDatatype(description.base, options));
    case 'list':
      return listDatatype(createDatatype(description.item, options));
    case 'userDefined':
      return userDefined(description);
  }
}

/** As generated code has it: without the rules of Canonical EXI. */
export function plainDatatype(description: DatatypeDescription): Datatype {
  return createDatatype(description, { canonical: false, utcTime: false });
}
