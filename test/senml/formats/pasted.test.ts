import { describe, expect, test } from 'vitest';
import { detectPasted } from '../../../src/senml/formats/detect.js';
import { parse, resolve, select, serialize, validateInput } from '../../../src/senml/index.js';
import { errorOf, fromHex } from '../../support.js';
import { bytesOf, NOW, readStream, split, warningsOf } from '../helpers.js';

const read = (input, options = {}) => parse(input, { format: detectPasted(input), ...options });
const utf16 = (text) => bytesOf(Buffer.from(`\ufeff${text}`, 'utf16le'));

describe('a pack or a record on each line', () => {
  const lines =
    '[{"bn":"a:","bu":"W","bs":5,"bv":1,"bt":-3,"bver":26,"bct":"0"},{"n":"x","v":1}]\r\n\r\n' +
    '[{"n":"y","vd":"AA"}]\n{"bn":"b:","n":"z","v":2}\n{"n":"w","v":3}\n[{"n":"q","v":4}]';
  const records = [
    { bver: 26, n: 'a:x', u: 'W', t: -3, v: 2, s: 5 },
    { n: 'y', vd: 'AA' },
    { n: 'b:z', v: 2 },
    { n: 'b:w', v: 3 },
    { n: 'q', v: 4 },
  ];

  test('no base field reaches into the next pack', async () => {
    for (const input of [lines, bytesOf(lines), utf16(lines)]) {
      expect(read(input)).toEqual(records.with(1, { ...records[1], bver: 10 }));
    }
    expect(errorOf(() => resolve(read(lines))).code).toBe('mixed-versions');
    const options = { format: 'ndjson', resolve: true, now: 0 };
    const { output, error } = await readStream(split(bytesOf(lines), [3, 90, 111]), options);
    expect(error).toBeUndefined();
    expect(output).toEqual(records.map((record) => ({ t: 0, ...record })));
  });

  test('each line may have a byte order mark', () => {
    expect(read(bytesOf('\ufeff[{"n":"a","v":1}]\r\n'.repeat(2)))).toHaveLength(2);
  });

  test('one record is NDJSON, except to validation', () => {
    expect(read('{"n":"a","v":1}\n')).toEqual([{ n: 'a', v: 1 }]);
    expect(detectPasted('{"n":"a","v":1}\n', { tolerate() {} })).toBeUndefined();
    expect(detectPasted('[{"n":"]\\"[","v":1}]\n')).toBeUndefined();
  });

  test('validation sees the faults of each pack', () => {
    const text = '[{"bn":"a","x_":1},{"v":1}]\n[{"v":2}]\n[{"n":"c","bt":"1","v":1}]';
    const codes = validateInput(text, { format: 'ndjson' }).map(({ code }) => code);
    expect(codes).toEqual(['must-understand', 'missing-name', 'wrong-type']);
  });

  test.each([
    ['{"n":"a","v":1}\n{"n":"b","v":', 'truncated'],
    ['{"n":"a","v":1}\nhello', 'invalid-json'],
    ['{"bn":"a","e":[{"v":1}]}', 'not-a-pack'],
  ])('%j is %s', (text, code) => expect(errorOf(() => read(text)).code).toBe(code));
});

test.each([
  ['[{-2: "shed:", 0: "lux", 2: 310}]', /diagnostic/],
  [bytesOf('55799([{0: "a"}])'), /diagnostic/],
  [bytesOf('/ pack / [{0: "a"}]'), /diagnostic/],
  ['{0: "a", 2: 1}', /diagnostic/],
  ['[_ {0: "a"}]', /diagnostic/],
  ['[{/ n / 0: "a"}]', /diagnostic/],
  ['[{"n": "a", "vd": h\'00\'}]', /diagnostic/],
  ['[{"n":"timer","v":null}]', /patch pack/],
  ['{"order":{"n":"a"}}', /array/],
  [bytesOf('hall,21\nporch,12\n'), /CSV needs/],
  [fromHex('81 a2 006161 02f6'), /patch pack/],
  ['[00:00:12] <inf> app: [{"n":"a","v":1}]', /payload/],
  [bytesOf('sensors/a [{"n":"a","v":1}]'), /payload/],
])('the message for %s names the cause', (input, cause) => {
  expect(errorOf(() => read(input)).reason).toMatch(cause);
});

describe('nothing changes in silence', () => {
  const warningsFor = (input) => warningsOf((onWarning) => read(input, { onWarning })).warnings;
  const forms = [
    (v) => `[{"n":"a","v":${v}}]`,
    (v) => `<sensml><senml n="a" v="${v}"/></sensml>`,
    (v) => `n,v\na,${v}\n`,
  ];

  test.each(['9007199254740993', '-18446744073709551557', '1.8446744073709551557e19'])(
    '%s is rounded',
    (number) => {
      for (const form of forms) {
        expect(warningsFor(form(number))).toMatchObject([
          { code: 'precision-lost', record: 0, message: expect.stringContaining('rounded') },
        ]);
      }
    },
  );

  test.each(['9007199254740992', '18446744073709551616', '18446744073709552000', '6.02e23'])(
    '%s is not',
    (number) => expect(forms.flatMap((form) => warningsFor(form(number)))).toEqual([]),
  );

  test.each([
    ['json', '[{"n":"a","v":1,"id":12345678901234567891}]'],
    ['json', '[{"n":"a","v":1,"id":{"v":[1152921504606846976]}}]'],
    ['ndjson', '{"n":"a","v":1,"id":-9007199254740993}'],
    ['csv', 'n,v,other\na,1,"{""id"":9007199254740993}"'],
    ['cbor', fromHex('81 a3 006161 0201 626964 1b0020000000000001')],
    ['cbor', fromHex('81 a3 006161 0201 626964 c249010000000000000001')],
    ['draft-02', '{"e":[{"n":"a","v":1,"id":9007199254740993}]}'],
  ])('in %s, an extension label is not rounded', (format, input) => {
    const refusal = { code: 'precision-lost', label: 'id' };
    expect(errorOf(() => parse(input, { format }))).toMatchObject(refusal);
    if (format !== 'draft-02') expect(validateInput(input, { format })).toMatchObject([refusal]);
  });

  test("a double under an extension label is read as C's %.17g prints it", () => {
    expect(parse('[{"x":6.0221407599999999e+23}]')).toEqual([{ x: 6.02214076e23 }]);
  });

  test('a large integer that keeps its digits keeps them in CBOR too', () => {
    const json = '[{"id":36028797018963970}]';
    const cbor = serialize(parse(json), { format: 'cbor' });
    expect(cbor).toEqual(fromHex('81 a1 626964 1b0080000000000002'));
    expect(serialize(parse(cbor))).toBe(json);
  });

  test('selecting hides no label of a record that only sets base fields', () => {
    const pack = (extra) => [
      { bn: 'd:', bver: 26, ...extra },
      { n: 'a', v: 1 },
    ];
    for (const fragment of ['rec=1-*', 'rec=1', 'rec=2', 'rec=*']) {
      expect(errorOf(() => resolve(select(pack({ enc_: 1 }), fragment))).label).toBe('enc_');
    }
    expect(errorOf(() => resolve(select([...pack({}), { bx_: 1 }], 'rec=2-3'))).label).toBe('bx_');
    expect(select(pack({ site: 'x' }), 'rec=1-*')).toEqual([
      { bver: 26, bn: '', site: 'x' },
      { bver: 26, n: 'd:a', v: 1 },
    ]);
  });

  test('CSV warns of a row of totals', () => {
    expect(warningsFor('n,v\na,1\nTotal,1\n')).toMatchObject([{ code: 'total-row', record: 1 }]);
  });

  test('CSV warns of its guard', () => {
    const { result, warnings } = warningsOf((onWarning) =>
      serialize([{ n: 'a', vd: '-w' }], { format: 'csv', now: NOW, onWarning }),
    );
    expect(result).toContain(",'-w,");
    expect(warnings).toMatchObject([{ code: 'formula-guarded', label: 'vd' }]);
  });

  test('line protocol keeps each reading', () => {
    const pack = [1, 'one', 2].map((x) => ({ n: 'a', v: 0, x }));
    const { result, warnings } = warningsOf((onWarning) =>
      serialize(pack, { format: 'influx', now: NOW, onWarning }),
    );
    expect(result.replaceAll(` ${NOW}000000000`, '').split('\n')).toEqual([
      'senml,n=a v=0,x=1',
      'senml,_repeat=1,n=a v=0,x_text="one"',
      'senml,_repeat=2,n=a v=0,x=2',
      '',
    ]);
    const codes = warnings.map(({ code }) => code);
    expect(codes).toEqual(['field-renamed', 'point-repeated', 'point-repeated']);
  });
});

test.each([
  ['an upper-case E', '[{"n":"a","v":1E3}]', /lower case/],
  ['UTF-16', utf16('[{"n":"a","v":1}]'), /UTF-16/],
  [
    'Latin-1',
    bytesOf('<?xml version="1.0" encoding="ISO-8859-1"?><sensml><senml n="a" v="1"/></sensml>'),
    /ISO-8859-1/,
  ],
  ['an indefinite string', fromHex('81 a2 00 7f6161ff 0201'), /definite/],
  ['a float as bver', fromHex('81 a3 20f94900 006161 0201'), /bver/],
  ['10.0 as bver', '[{"bver":10.0,"n":"a","v":1}]', /bver/],
  [
    'a bare header',
    serialize([{ n: 'a', v: 1 }], { format: 'exi', includeOptions: false }),
    /header/,
  ],
  ['options without a schemaId', fromHex('a04b01b0a00401c0'), /schemaId/],
  ['milliseconds', '[{"bt":1700000000000,"n":"a","v":1},{"n":"a","t":1,"v":1}]', /milliseconds/],
])('validation warns of %s', (_, input, cause) => {
  expect(validateInput(input)).toMatchObject([
    { severity: 'warning', message: expect.stringMatching(cause) },
  ]);
});

test('an object link of LwM2M 1.0 becomes vlo', () => {
  const text = '{"bn":"/4/0/","e":[{"n":"1","ov":"3303:4"}]}';
  expect(parse(text, { format: 'draft-02' })).toEqual([{ bn: '/4/0/', n: '1', vlo: '3303:4' }]);
});

test("the profile riot allows the names of a board's parts", () => {
  const pack = [{ n: 'Button(B1 User)', vb: true }];
  expect(errorOf(() => resolve(pack)).reason).toContain('--profile riot');
  expect(resolve(pack, { profile: 'riot', now: NOW })).toEqual([{ ...pack[0], t: NOW }]);
  for (const n of [' LED', '(LED)', 'LED\n', '/3/0']) {
    expect(errorOf(() => resolve([{ n, v: 1 }], { profile: 'riot' })).code).toBe('invalid-name');
  }
});

test('a name prefix goes in front before names are checked', () => {
  const pack = [{ v: 1 }, { bn: '/3303/', n: '0', v: 2 }];
  const names = resolve(pack, { namePrefix: 'dev1' }).map(({ n }) => n);
  expect(names).toEqual(['dev1', 'dev1/3303/0']);
  expect(errorOf(() => resolve(pack, { namePrefix: 'a b' })).code).toBe('invalid-name');
});

test('deep nesting gives a result or a LimitError, however far the limit is raised', () => {
  const limits = { depth: Infinity };
  const json = (depth) => `[{"n":"a","v":1,"x":${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}}]`;
  const cbor = (depth) => fromHex(`81a3006161020161 78 ${'a16161'.repeat(depth)}01`);
  for (const input of [json(20_000), cbor(20_000)]) {
    expect(errorOf(() => parse(input, { limits })).limit).toBe('depth');
  }
  for (const input of [json(2040), cbor(2040)]) {
    const pack = parse(input, { limits });
    for (const format of ['json', 'cbor', 'xml', 'exi', 'csv', 'influx']) {
      expect(serialize(pack, { format, limits }).length).toBeGreaterThan(4080);
    }
  }
  expect(errorOf(() => serialize(JSON.parse(json(20_000)), { limits })).limit).toBe('depth');
});
