export {
  decodeJson,
  decodeObject,
  encodeJson,
  encodeObject,
  type DocumentObject,
  type EncodeObjectOptions,
} from './codec.js';
