export { EventWriter } from './events/writer.js';
export { createEventStream, readEvents, type ExiEvent } from './events/reader.js';
export type { QName } from './exi/events.js';
export type { DecodeOptions, ExiOptions } from './exi/options.js';
