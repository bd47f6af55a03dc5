/** What a C codec must keep of a stream, worked out from the object that `decodeObject` gives. */
import { buildModel } from '../../src/codegen/model/build.js';
import { decode } from '../../src/document/decode.js';
import { decodeObject, encodeObject } from '../../src/objects/index.js';
import { XSI_NIL } from '../../src/objects/keys.js';

const isFields = (value) => value !== null && Object.getPrototypeOf(value) === Object.prototype;

function prune({ type: declared, default: preset, fixed }, given) {
  if (!isFields(given)) return given;
  const type = declared.derived.find(({ shape }) => shape.key === given.$type) ?? declared;
  const keep = ([key, value]) => {
    const element = type.elements.find((each) => each.key === key);
    if (element) {
      const isRepeated = element.max > 1 && !given.$children;
      return [[key, isRepeated ? value.map((it) => prune(element, it)) : prune(element, value)]];
    }
    if (key === '$children')
      return [[key, value.flatMap(Object.entries).flatMap(keep).map(toObject)]];
    if (key === '$attributes')
      return value[XSI_NIL] === 'false' ? [[key, { [XSI_NIL]: 'false' }]] : [];
    // Beside undeclared children, the text of a simple value is among the nodes of `$any`.
    if (key === '$any' && type.value && given.$value !== null)
      return keep(['$text', value.map((node) => node.$text ?? '').join('')]);
    if (key === '$text' && type.value) return [[key, value || (preset ?? fixed ?? '')]];
    if (key === '$text') return type.shape.mixed ? [[key, value]] : [];
    const isMember =
      ['$type', '$value'].includes(key) || type.attributes.some((it) => it.key === key);
    return isMember ? [[key, value]] : [];
  };
  const toObject = (entry) => Object.fromEntries([entry]);
  return Object.fromEntries(Object.entries(given).flatMap(keep));
}

/** Gives a function from a stream to the XML of its members alone, with each value in one spelling. */
export function membersReader(options) {
  const roots = buildModel(options).document.elements.map(({ element }) => element);
  const lenient = { ...options, validate: false };
  const respell = (object) => decodeObject(encodeObject(object, lenient), options);
  return (hex: string): string => {
    const [[key, value]] = Object.entries(decodeObject(Buffer.from(hex, 'hex'), options));
    const root = roots.find((element) => element.key === key);
    const members = Object.fromEntries([[key, prune(root, value)]]);
    return decode(encodeObject(respell(members), lenient), options);
  };
}
