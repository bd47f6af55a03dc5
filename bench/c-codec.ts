/** Flash, memory and instructions of the C codecs for charging messages. Reads ../shared. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readChargingMessages } from '../conformance/support/v2g.js';
import { CORTEX_M4, DROP_UNUSED, Project } from '../integration/c-codec/build.js';
import { toHex } from '../src/common/bytes.js';
import { encodeObject } from '../src/objects/index.js';
import { compileSchema } from '../src/schema/compile.js';

const PROTOCOLS = {
  'ISO 15118-2': 'iso15118_2/V2G_CI_MsgDef.xsd',
  'DIN 70121': 'din_spec/V2G_CI_MsgDef.xsd',
  'ISO 15118-20': 'iso15118_20/V2G_CI_CommonMessages.xsd',
};
const name = 'charger';

async function withCodec<Result>(options, skipping, use: (project: Project) => Promise<Result>) {
  const project = new Project();
  try {
    project.add(name, options, { skipping });
    return await use(project);
  } finally {
    project.remove();
  }
}

/** The document's encoder and decoder, and all that they reach. */
async function flashOf(project: Project): Promise<number> {
  const keep = [`-Wl,--entry=${name}_encode`, `-Wl,--undefined=${name}_decode`];
  const flags = [...CORTEX_M4, ...DROP_UNUSED, '--specs=nano.specs', '-nostartfiles', ...keep];
  await project.run([
    'arm-none-eabi-gcc',
    flags,
    `${name}.c`,
    project.coderSources,
    '-o',
    'arm.elf',
  ]);
  return (await project.flash('arm-none-eabi-size', 'arm.elf')).flash;
}

/** Gives a function from streams to the memory of each, and the mean instructions each way. */
async function meterOf(project: Project) {
  const recode = await project.recoder(['gcc', '-O2']);
  return async (hexes: string[]) => {
    const streams = hexes.map((hex) => ({ name, hex }));
    const results = await recode(streams);
    if (results.some(({ hex }, at) => hex !== hexes[at])) throw new Error('the bytes differ');
    const count = async (direction: string) => {
      const collect = `--toggle-collect=${name}_document_${direction}`;
      await recode(streams, [
        'valgrind',
        '--tool=callgrind',
        collect,
        '--callgrind-out-file=counts',
      ]);
      const counts = readFileSync(join(project.folder, 'counts'), 'utf8');
      return Number(/^summary: (\d+)/m.exec(counts)![1]) / hexes.length;
    };
    const memory = results.map((result) => result.memory);
    return { memory, decode: await count('in'), encode: await count('out') };
  };
}

/** Certificates of the greatest length that the schema allows, in chains of three. */
function certificateInstallation(schema: string, options): string[] {
  if (!schema.startsWith('iso15118_2/')) return [];
  const bytes = (length: number) => new Uint8Array(length);
  const chain = {
    Certificate: bytes(800),
    SubCertificates: { Certificate: [800, 800].map(bytes) },
  };
  const method = (path: string) => ({ Algorithm: `http://www.w3.org/${path}` });
  const SignedInfo = {
    CanonicalizationMethod: method('TR/canonical-exi/'),
    SignatureMethod: method('2001/04/xmldsig-more#ecdsa-sha256'),
    Reference: [1, 2, 3, 4].map((id) => ({
      URI: `#ID${id}`,
      Transforms: { Transform: [method('TR/canonical-exi/')] },
      DigestMethod: method('2001/04/xmlenc#sha256'),
      DigestValue: bytes(32),
    })),
  };
  const CertificateInstallationRes = {
    ResponseCode: 'OK',
    SAProvisioningCertificateChain: chain,
    ContractSignatureCertChain: { Id: 'ID1', ...chain },
    ContractSignatureEncryptedPrivateKey: { Id: 'ID2', $value: bytes(48) },
    DHpublickey: { Id: 'ID3', $value: bytes(65) },
    eMAID: { Id: 'ID4', $value: 'DEABC123456789Y' },
  };
  const Signature = { SignedInfo, SignatureValue: { $value: bytes(64) } };
  const Header = { SessionID: bytes(8), Signature };
  const message = { V2G_Message: { Header, Body: { CertificateInstallationRes } } };
  return [toHex(encodeObject(message, options))];
}

async function measure(schema: string, skipping: boolean): Promise<Record<string, number>> {
  const [first, more] = ['messages.jsonl', 'captures.jsonl'].map((file) =>
    readChargingMessages(file).filter((message) => message.schema.endsWith(schema)),
  );
  const hexesOf = (messages) => messages.map(({ bytes }) => toHex(bytes));
  const { options } = first[0];
  return withCodec(options, skipping, async (project) => {
    const meter = await meterOf(project);
    const all = await meter(hexesOf([...first, ...more]));
    // libcbv2g's instructions are for these.
    const few = await meter(hexesOf(first.filter(({ id }) => !id.includes('certificate'))));
    const installation = certificateInstallation(schema, options);
    return {
      'Flash on a Cortex-M4, bytes': await flashOf(project),
      'All messages': all.memory.length,
      '  struct and arena, mean bytes': all.memory.reduce((a, b) => a + b) / all.memory.length,
      '  struct and arena, most bytes': Math.max(...all.memory),
      '  instructions to decode, mean': all.decode,
      '  instructions to encode, mean': all.encode,
      'Those of messages.jsonl, but for certificates': few.memory.length,
      '  instructions to decode them, mean': few.decode,
      '  instructions to encode them, mean': few.encode,
      'Struct and arena for six certificates, bytes':
        installation.length === 0 ? NaN : (await meter(installation)).memory[0],
    };
  });
}

function printTable(title: string, heads: string[], columns: Record<string, number>[]): void {
  const row = (label: string, cells: string[]) =>
    console.log(label.padEnd(48) + cells.map((cell) => cell.padStart(14)).join(''));
  const spell = (value: number) => (isNaN(value) ? '' : Math.round(value).toLocaleString('en'));
  row(title, heads);
  for (const label of Object.keys(columns[0]))
    row(
      label,
      columns.map((column) => spell(column[label])),
    );
  console.log();
}

for (const skipping of [true, false]) {
  const columns = await Promise.all(Object.values(PROTOCOLS).map((it) => measure(it, skipping)));
  printTable(skipping ? 'With skipping' : 'With --no-skipping', Object.keys(PROTOCOLS), columns);
}

const schema = compileSchema(`<schema xmlns="http://www.w3.org/2001/XMLSchema">
  <element name="words"><complexType>
    <sequence><element name="word" type="string" maxOccurs="unbounded"/></sequence>
  </complexType></element></schema>`);
await withCodec({ schema }, true, async (project) => {
  const meter = await meterOf(project);
  const [counts, columns] = [[300, 3000, 30_000], []];
  for (const count of counts) {
    const word = Array.from({ length: 2 * count }, (_, at) => `word ${100_000 + (at % count)}`);
    const { decode, encode } = await meter([toHex(encodeObject({ words: { word } }, { schema }))]);
    columns.push({
      '  instructions to decode, for each': decode / count,
      '  instructions to encode, for each': encode / count,
    });
  }
  printTable('Distinct strings, each sent twice', counts.map(String), columns);
});
