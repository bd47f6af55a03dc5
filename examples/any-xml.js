// Any XML document under its own schema.
import { readFileSync } from 'node:fs';
import { decode, encode } from 'exiguous';
import { loadSchema } from 'exiguous/node';

const schema = loadSchema(new URL('order/order.xsd', import.meta.url));
const xml = readFileSync(new URL('order/order.xml', import.meta.url));
const bytes = encode(xml, { schema, strict: true });

console.log(`${xml.length} bytes of XML, ${bytes.length} bytes of EXI`);
console.log(decode(bytes, { schema, strict: true }));
