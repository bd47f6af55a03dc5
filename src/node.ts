export { loadSchema, type LoadOptions } from './node/load-schema.js';
