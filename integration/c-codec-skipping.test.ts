/** The C decoder on streams with content that has no member. */
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { toHex } from '../src/common/bytes.js';
import { encode } from '../src/document/encode.js';
import { Project } from './c-codec/build.js';
import { FEATURES, newProject } from './c-codec/cases.js';
import { deviantCase } from './c-codec/deviations.js';
import { membersReader } from './c-codec/members.js';

const FIRST_SEED = Number(process.env.FIRST_SEED ?? 0);
const ROUNDS = Number(process.env.ROUNDS ?? 1);
const SCHEMAS = 42;

let seed = FIRST_SEED;
it('gives the members of decodeObject, for random schemas', { repeats: ROUNDS - 1 }, async () => {
  const project = newProject();
  const cases = Array.from({ length: SCHEMAS }, () => deviantCase(seed++, 12, 8000));
  for (const { name, options } of cases) project.add(name, options);
  const recode = await project.recoder();
  let skipped = 0;
  for (const { name, options, streams } of cases) {
    const membersOf = membersReader(options);
    for (const [at, { decoded, encoded, hex }] of (await recode(streams)).entries()) {
      const about = `${name}: ${streams[at].xml}`;
      expect(`${decoded} ${encoded}`, about).toMatch(/^(OK|SKIPPED_CONTENT) OK$/);
      expect(membersOf(hex), about).toBe(membersOf(streams[at].hex));
      if (/<[vw]:| ([vw]:.|new|o:flag)=/.test(streams[at].xml) !== (decoded === 'SKIPPED_CONTENT'))
        expect.fail(`${decoded} for ${about}`);
      if (decoded === 'SKIPPED_CONTENT') skipped++;
    }
  }
  expect(skipped).toBeGreaterThan(2 * SCHEMAS);
});

describe('on the schema of features', () => {
  const CODECS = {
    loose: { schema: FEATURES },
    aligned: { schema: FEATURES, alignment: 'byte-aligned', valuePartitionCapacity: 3 },
    device: { schema: FEATURES, emptyValues: 'characters', valuePartitionCapacity: 0 },
    strict: { schema: FEATURES, strict: true },
    small: { schema: FEATURES },
  };
  const LENIENT = ['loose', 'aligned', 'device'];
  const XSI =
    'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xs="http://www.w3.org/2001/XMLSchema"';
  const hexOf = (name, xml) => toHex(encode(xml.replace(/^<\w+/, `$& ${XSI}`), CODECS[name]));

  const project = new Project();
  let recode;
  beforeAll(async () => {
    for (const [name, options] of Object.entries(CODECS))
      project.add(name, options, { skipping: name !== 'small' });
    const recodeAll = await project.recoder();
    recode = async (name, xml) => (await recodeAll([{ name, hex: hexOf(name, xml) }]))[0];
  });
  afterAll(() => project.remove());

  async function expectMembers(names, xml, decoded, members) {
    for (const name of names)
      expect(await recode(name, xml), name).toMatchObject({ decoded, hex: hexOf(name, members) });
  }

  it.each([
    ['<open><other/></open>', '<open/>'],
    ['<open other="1">a<short>5</short></open>', '<open>a</open>'],
    ['<anything a="b"><c>d</c></anything>', '<anything/>'],
  ])('passes over the wildcards of %s', (xml, members) =>
    expectMembers([...LENIENT, 'strict'], xml, 'SKIPPED_CONTENT', members),
  );

  it.each([
    ['<pair>text</pair>', '<pair/>'],
    ['<short>1<other/></short>', '<short>1</short>'],
    ['<short unit="m"><other/>1</short>', '<short>1</short>'],
    [
      `<counted>${'<a>true</a>'.repeat(5)}</counted>`,
      `<counted>${'<a>true</a>'.repeat(4)}</counted>`,
    ],
    ['<words><x y="p">q</x><c>q</c><a>p</a></words>', '<words><c>q</c><a>p</a></words>'],
    ['<preset><count>many</count><unit>V</unit></preset>', '<preset><unit>V</unit></preset>'],
  ])('passes over what is undeclared in %s, unless that is left out', async (xml, members) => {
    await expectMembers(LENIENT, xml, 'SKIPPED_CONTENT', members);
    expect((await recode('small', xml)).decoded).toBe('UNSUPPORTED');
  });

  it.each(['xsi:schemaLocation="urn:a a.xsd"', 'xsi:noNamespaceSchemaLocation="a.xsd"'])(
    'takes %s as a hint',
    async (hint) => {
      await expectMembers(LENIENT, `<text ${hint}>a.xsd</text>`, 'OK', '<text>a.xsd</text>');
      const twice = `<words ${hint}><c ${hint}>b</c></words>`;
      await expectMembers(LENIENT, twice, 'OK', '<words><c>b</c></words>');
      await expectMembers(LENIENT, `<pair ${hint.slice(4)}/>`, 'SKIPPED_CONTENT', '<pair/>');
    },
  );

  it('gives an empty element its default', async () => {
    const given = '<preset><count/><unit/><at/><cost by="a"/></preset>';
    const full =
      '<preset><count>7</count><unit>kWh</unit><at>north</at><cost by="a">1.5</cost></preset>';
    await expectMembers([...LENIENT, 'small'], given, 'OK', full);
    await expectMembers([...LENIENT, 'small'], '<answer/>', 'OK', '<answer>42</answer>');
    const text = (unit) => `<preset><unit>${unit}</unit></preset>`;
    await expectMembers(['strict'], text(''), 'OK', text('kWh'));
  });

  it('bounds the depth of skipped elements, and reuses their memory', async () => {
    const nested = (depth) => '<x>'.repeat(depth) + '</x>'.repeat(depth);
    const [once, often, beyond] = await Promise.all(
      [nested(64), nested(64).repeat(20), nested(65)].map((inner) =>
        recode('loose', `<pair>${inner}</pair>`),
      ),
    );
    expect(once.decoded).toBe('SKIPPED_CONTENT');
    expect(often).toMatchObject({ decoded: 'SKIPPED_CONTENT', memory: once.memory });
    expect(beyond.decoded).toBe('TOO_DEEP');
  });

  it('tells the byte where skipping began, or where a value did not fit', async () => {
    const start = (xml) => hexOf('aligned', xml).length / 2 - 1;
    const skipped = await recode('aligned', '<words><c>abc</c><x/></words>');
    expect(skipped.byte).toBe(start('<words><c>abc</c></words>'));
    const large = '<short>32768</short>';
    expect(await recode('aligned', large)).toMatchObject({
      decoded: 'INVALID_VALUE',
      byte: start(large) - 1,
    });
  });

  const order = (items) =>
    `<order id="1"><placed>2024-01-01T00:00:00</placed><address>a</address>${items}</order>`;
  const item = '<item><price>1</price></item>';
  const gift = '<item xsi:type="Gift"><price>1</price><sizes>1 2 3</sizes></item>';
  it.each([
    ['<labelled by="abcd"/>', 'as.labelled.by'],
    ['<labelled>abcd</labelled>', 'as.labelled.value'],
    // Valid once it is collapsed, but too long for a buffer of three characters.
    ['<labelled by="a     "/>', 'as.labelled.by'],
    ['<level>5000</level>', 'as.level'],
    [order(item + gift), 'as.order.item.items[1].sizes'],
    [order(item).replace('01-01', '02-30'), 'as.order.placed'],
  ])('names the member that fails the check in %s', async (xml, member) => {
    expect(await recode('loose', xml)).toMatchObject({
      decoded: 'OK',
      checked: 'INVALID_VALUE',
      member,
    });
  });
});
