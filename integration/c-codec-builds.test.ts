/** What compilers and linkers make of the C codec, the example actuator, and a pass of the fuzzer. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { toHex } from '../src/common/hex.js';
import { encodeObject } from '../src/objects/index.js';
import { compileSchema } from '../src/schema/compile.js';
import { encode } from '../src/senml/index.js';
import { CORTEX_M4, DROP_UNUSED, HERE, WARNINGS } from './c-codec/build.js';
import { FEATURES, newProject, OPTIONS, randomCase } from './c-codec/cases.js';

const FUZZ_RUNS = Number(process.env.FUZZ_RUNS ?? 100_000);
const FUZZ_SEED = Number(process.env.FUZZ_SEED ?? 1);

const schemaOf = (body) =>
  compileSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">${body}</xs:schema>`);

function hostileSchema() {
  const names =
    `int class NULL EOF INT8_MAX uint8_t size_t bool exi_string EXI_OK shop_document SHOP_H document
    encode kind as none children order choice xsi_type xsi_nil has_int a-b a_b a.b _ __x _Bool é 数 PORTB`.split(
      /\s+/,
    );
  const prose =
    '<xs:annotation><xs:documentation>*/ #error /* ??/&#10;a \\&#10;b&#x202e; *\\&#10;/ ends in \\</xs:documentation></xs:annotation>';
  const values = ['*/', '"', '??/', '\\', '-1', '1', '', ' ', 'a b', 'a-b', '😀'];
  const each = (tag, more) =>
    names.map((name) => `<xs:${tag} name="${name}" ${more}>${prose}</xs:${tag}>`).join('');
  return schemaOf(`
    <xs:simpleType name="enum">${prose}<xs:restriction base="xs:string">
      ${values.map((value) => `<xs:enumeration value='${value}'>${prose}</xs:enumeration>`).join('')}
    </xs:restriction></xs:simpleType>
    ${each('complexType', '')}${each('element', 'type="enum"')}
    <xs:element name="root"><xs:complexType>
      <xs:sequence>${each('element', 'type="enum" minOccurs="0"')}</xs:sequence>
      ${each('attribute', 'type="xs:string" fixed="*/ ??/ &quot;\\"')}
    </xs:complexType></xs:element>
    <xs:element name="types"><xs:complexType><xs:choice maxOccurs="2">
      ${names.map((name) => `<xs:element name="${name}" type="${name}" nillable="true"/>`).join('')}
    </xs:choice></xs:complexType></xs:element>`);
}

describe('compiles without a warning, whatever the names are', () => {
  it.each([
    ['gcc', '-std=c99', '-O2'],
    ['clang', '-std=c99'],
    ['g++', '-x', 'c++', '-std=c++11'],
    ['clang++', '-x', 'c++', '-std=c++20'],
    ['arm-none-eabi-gcc', '-std=c99', ...CORTEX_M4],
    ['avr-gcc', '-std=c99', '-mmcu=atmega328p', '-Os'],
  ])('%s', (...compiler) => {
    const project = newProject();
    project.add('shop', { schema: hostileSchema() }, { vectors: compiler[0] === 'g++' });
    project.add('Features', { schema: FEATURES });
    project.write(
      'user.c',
      '#include <stdio.h>\n#include <stdlib.h>\n#include "shop.h"\n#include "Features.h"\n',
    );
    project.run(['sh', '-c', '"$@" -c *.c', 'sh', compiler, WARNINGS]);
  });

  it('and codes them as data', () => {
    const project = newProject();
    project.add('shop', { schema: hostileSchema() }, { vectors: true });
    expect(new Set(project.check('gcc -O0').map(({ fault }) => fault))).toEqual(new Set(['']));
  });
});

function linkForArm(project, name, ...flags) {
  const keep = ['encode', 'decode'].map((verb) => `-Wl,--undefined=${name}_${verb}`);
  const bare = ['-nostdlib', `-Wl,--entry=${name}_decode`, ...keep];
  project.run([
    'arm-none-eabi-gcc',
    CORTEX_M4,
    flags,
    bare,
    `${name}.c`,
    project.coderSources,
    '-o',
    'arm.elf',
  ]);
  return project.run(['arm-none-eabi-nm', 'arm.elf']).stdout;
}

it.each(['-O0', '-Os', '-O3'])(
  'links with no library, not even libgcc, and has no state: %s',
  (level) => {
    const project = newProject();
    project.add('shop', { schema: FEATURES });
    expect(linkForArm(project, 'shop', level)).toContain('exi_write_date_time');
    expect(project.flash('arm-none-eabi-size', 'arm.elf').ram).toBe(0);
  },
);

it('links only the datatypes that the schema has', () => {
  const project = newProject();
  project.add('shop', { schema: FEATURES }, { roots: ['short'] });
  const symbols = linkForArm(project, 'shop', ...DROP_UNUSED);
  expect(symbols).toContain('exi_read_integer');
  expect(symbols).not.toMatch(/string|bytes|exi_\w+_list|decimal|date|float|big|xsi|_all\b|among/);
});

it('stops the compilation of a codec with a coder of another version', () => {
  const project = newProject();
  project.add('shop', { schema: FEATURES }, { roots: ['short'] });
  const coder = readFileSync(join(project.folder, 'exi.h'), 'utf8');
  project.write(
    'exi.h',
    coder.replace(/(?<=EXI_CODER_VERSION )\d+/, (version) => `${+version + 1}`),
  );
  expect(() => project.run(['gcc', '-c', 'shop.c'])).toThrow(
    'from different versions of exi codegen',
  );
});

it('runs the example actuator in 4 kB of flash', () => {
  const project = newProject();
  const exi = `EXI=${process.execPath} ${join(HERE, '../../dist/bin/exi.js')}`;
  const { stdout } = project.run([
    'make',
    '-s',
    '-C',
    join(HERE, '../../examples/actuator'),
    exi,
    `OUT=${project.folder}`,
  ]);
  expect(stdout.match(/status.*/g)).toEqual([
    'status 0, temp 23.1, heat 1.0, fan 0.0, light 3 0.0, light 4 0.0',
    'status 0, temp 23.1, heat 1.0, fan 0.0, light 3 1.0, light 4 1.0',
    'status 0, temp 23.1, heat 1.0, fan 0.0, light 3 0.0, light 4 0.0',
  ]);
  const { flash, ram } = project.flash('avr-size', 'actuator.elf');
  console.log(`actuator: ${flash} bytes of flash, ${ram} of static RAM`);
  expect(flash).toBeLessThanOrEqual(4096);

  const light = (v, n = '3') => ({ bn: '2001:db8::', n, v });
  const packs = [
    encode([light(0.5), { bn: '2001:db8::4', v: 20 }, light(7, '33')]),
    encode([light(-1), light(0.25), light(1000), light(70000)]),
    encode([light(1)]).subarray(0, 20),
    encode(Array(11).fill(light(1))),
  ];
  packs.forEach((pack, at) => project.write(`${at}.exi`, pack));
  const answers = project.run(['./simulator', 'actuator.elf', packs.map((_, at) => `${at}.exi`)]);
  expect(answers.stdout.match(/status.*/g)).toEqual(
    [0, 0, 3, 2].map(
      (status) => `status ${status}, temp 0.0, heat 0.0, fan 0.0, light 3 0.5, light 4 20.0`,
    ),
  );
});

it('survives the fuzzer', { timeout: 300_000 + FUZZ_RUNS }, () => {
  const project = newProject();
  const streams = Array.from({ length: 14 }, (_, at) =>
    randomCase(FUZZ_SEED * 14 + at, 6, 3000),
  ).flatMap(({ name, options, objects }) => {
    project.add(name, options);
    return [false, true].flatMap((fragment) =>
      objects.map((object) => ({
        name,
        fragment,
        hex: toHex(encodeObject(object, { ...options, fragment })),
      })),
    );
  });
  OPTIONS.slice(0, 3).forEach((options, at) =>
    project.add(`features${at}`, { ...options, schema: FEATURES }),
  );
  const { stderr } = project.run([
    project.fuzzer(streams),
    `-runs=${FUZZ_RUNS}`,
    `-seed=${FUZZ_SEED}`,
    '-max_len=400',
  ]);
  expect(stderr).toContain(`Done ${FUZZ_RUNS} runs`);
});
