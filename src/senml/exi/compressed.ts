export { decode as parseExi } from './decode.js';
export { encode as serializeExi } from './encode.js';
