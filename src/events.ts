export { EventWriter } from './events/writer.js';
export { createEventStream, readEvents, type ExiEvent } from './events/reader.js';
export type { QName } from './exi/events.js';
export type { ExiOptions } from './exi/options.js';
export type { CheckedOptions as DecodeOptions } from './objects/checked-decoder.js';
