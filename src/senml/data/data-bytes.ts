import { fromBase64 } from '../../common/base64.js';
import { quote, SenmlError } from '../../common/errors.js';

/** The bytes that the text of `vd` stands for. */
export function dataBytes(text: string): Uint8Array {
  const bytes = fromBase64(text);
  if (bytes) return bytes;
  throw new SenmlError('invalid-data', `vd must be base64url text, not ${quote(text)}`);
}
