/** Streams of random schemas, with what newer or careless peers add to a valid document. */
import { toHex } from '../../src/common/bytes.js';
import { encode } from '../../src/document/encode.js';
import { randomSchema, randomSource } from '../../test/objects/random.js';
import { OPTIONS } from './cases.js';

/** The instances have these too, so later members are hits on strings that were skipped. */
const TEXTS = ['a', 'hello', 'x y', 'é', '😀', 'urn:a', 'new'];
const TYPED = [
  ['int', '-70000'],
  ['boolean', 'true'],
  ['decimal', '-1.25'],
  ['double', '1.5E7'],
  ['dateTime', '2024-02-29T23:59:59.25+01:00'],
  ['gMonthDay', '--02-29'],
  ['hexBinary', '00ff'],
  ['NMTOKENS', 'a hello a'],
  ['language', 'en'],
  ['anyType', 'a'],
];
const MISTYPED = [
  ['unsignedByte', 'no number'],
  ['unheardOf', 'a'],
];
const NAMESPACES = ' xmlns:v="urn:v" xmlns:w="urn:o" xmlns:xs="http://www.w3.org/2001/XMLSchema"';

function deviate(instance: () => { xml: string }, random, isStrict: boolean): string {
  const { chance, pick, times } = random;
  const attributes = () =>
    ['v:a', 'v:b', 'w:c', 'new'].map((name) => (chance(0.25) ? ` ${name}="${pick(TEXTS)}"` : ''));
  const element = (depth: number, name = pick(['v:x', 'v:y', 'w:x', 'w:z'])): string => {
    const [type, value] = pick(isStrict || chance(0.8) ? TYPED : MISTYPED);
    if (chance(0.2)) return `<${name} xsi:type="xs:${type}">${value}</${name}>`;
    const child = () => (chance(0.4) ? pick(TEXTS) : chance(0.3) ? known() : element(depth + 1));
    const content = depth > 2 ? [] : times(0, 3, child);
    return `<${name}${attributes().join('')}>${content.join('')}</${name}>`;
  };
  // Within an unknown element, one of the schema's has its own grammar again.
  const known = (): string => {
    const { xml } = instance();
    if (xml.length > 1500) return '';
    return isStrict || chance(0.7) ? xml : spoil(add(xml, () => element(3)));
  };
  const add = (xml: string, make: () => string) =>
    xml.replace(/<(\/?)([^<>]+)>/g, (tag, slash, inside) => {
      if (!chance(0.15)) return tag;
      if (slash) return make() + tag;
      return `<${inside}${attributes().join('')}>${chance(0.5) ? make() : ''}`;
    });
  const spoil = (xml: string) =>
    xml
      .replace(/(?<= (?!xmlns|xsi:type)[^ =<>]+=")[^"]*/g, (text) => (chance(0.2) ? '?' : text))
      .replace(/(?<=>)[^<]*(?=<)/g, (text) => (chance(0.1) ? pick(['', '?']) : text))
      .replace(/<([^ <>]+)>[^<]*<\/\1>/g, (leaf) => (chance(0.1) ? pick(['', leaf + leaf]) : leaf));

  const { xml } = instance();
  return (isStrict ? xml : add(xml, () => element(0)))
    .replace(/<extra xmlns="urn:o">more<\/extra>/g, () => element(0, 'w:extra'))
    .replace(/^<[^ >]+/, `$&${NAMESPACES}`);
}

/** A strict stream has such content only where its schema has wildcards. */
export function deviantCase(seed: number, count: number, size: number) {
  const { schema, instance } = randomSchema(seed, { wildcards: true });
  const options = { ...OPTIONS[seed % OPTIONS.length], schema };
  const random = randomSource(seed);
  const name = `seed${seed}`;
  const streams = Array.from({ length: 4 * count }, () => deviate(instance, random, options.strict))
    .filter((xml) => xml.length <= size)
    .slice(0, count)
    .map((xml) => ({ name, xml, hex: toHex(encode(xml, options)) }));
  return { name, options, streams };
}
