export type { DeviceSchema } from './device-schema.js';
export { learnTemplate, type LearnOptions, type LearntTemplate } from './learn.js';
export { Templates, type EncodeFrameOptions, type FitFramesOptions } from './templates.js';
