import { Schema } from '../exi/schema.js';
import { jsonSchemaData } from './generated/json-schema.js';

/** What every stream of EXI for JSON is coded with. */
export const JSON_CODING = { schema: new Schema(jsonSchemaData), strict: true };
