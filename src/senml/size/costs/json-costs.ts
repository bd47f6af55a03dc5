import { utf8 } from '../../formats/bytes.js';
import type { ValueCosts } from './cost-model.js';

export const JSON_COSTS: ValueCosts = {
  hasBinaryNumbers: false,
  number: ({ value }) => 8 * String(value).length,
  text: (text) => 8 * utf8(JSON.stringify(text)).length,
};
