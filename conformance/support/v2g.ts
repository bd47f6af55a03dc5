import type { ExiOptions } from '../../src/exi/options.js';
import { readJsonLines, sharedPath } from '../suite.js';
import { cachedSchema } from './checks.js';

interface Message {
  id: string;
  schema: string;
  options: ExiOptions;
  xml: string;
  hex: string;
}

export function readChargingMessages(file = 'messages.jsonl') {
  return readJsonLines<Message>(sharedPath('v2g', file)).map((message) => ({
    ...message,
    bytes: Buffer.from(message.hex, 'hex'),
    options: { ...message.options, schema: cachedSchema(sharedPath('v2g', message.schema)) },
  }));
}
