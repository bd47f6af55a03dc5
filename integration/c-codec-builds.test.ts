/** What compilers and linkers make of the C codec, and a pass of the fuzzer. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { toHex } from '../src/common/bytes.js';
import { loadSchema } from '../src/node.js';
import { encodeObject } from '../src/objects/index.js';
import { compileSchema } from '../src/schema/compile.js';
import { CORTEX_M4, DROP_UNUSED, HERE, WARNINGS } from './c-codec/build.js';
import { FEATURES, newProject, OPTIONS, randomCase } from './c-codec/cases.js';
import { deviantCase } from './c-codec/deviations.js';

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
  ])('%s', async (...compiler) => {
    const project = newProject();
    project.add('shop', { schema: hostileSchema() }, { vectors: compiler[0] === 'g++' });
    project.add('Features', { schema: FEATURES });
    project.write(
      'user.c',
      '#include <stdio.h>\n#include <stdlib.h>\n#include "shop.h"\n#include "Features.h"\n',
    );
    await project.run(['sh', '-c', '"$@" -c *.c', 'sh', compiler, WARNINGS]);
  });

  it('and codes them as data', async () => {
    const project = newProject();
    project.add('shop', { schema: hostileSchema() }, { vectors: true });
    expect(new Set((await project.check('gcc -O0')).map(({ fault }) => fault))).toEqual(
      new Set(['']),
    );
  });
});

async function linkForArm(project, name, ...flags) {
  const keep = ['encode', 'decode'].map((verb) => `-Wl,--undefined=${name}_${verb}`);
  const bare = ['-nostdlib', `-Wl,--entry=${name}_decode`, ...keep];
  await project.run([
    'arm-none-eabi-gcc',
    CORTEX_M4,
    flags,
    bare,
    `${name}.c`,
    project.coderSources,
    '-o',
    'arm.elf',
  ]);
  return (await project.run(['arm-none-eabi-nm', 'arm.elf'])).stdout;
}

it.each(['-O0', '-Os', '-O3'])(
  'links with no library, not even libgcc, and has no state: %s',
  async (level) => {
    const project = newProject();
    project.add('shop', { schema: FEATURES });
    const symbols = await linkForArm(project, 'shop', level);
    expect(symbols).toContain('exi_write_date_time');
    // The linker's own marks start with an underscore.
    expect(symbols).not.toMatch(/ [bBdDC] [^_]/);
  },
);

it('links only the datatypes that the schema has', async () => {
  const project = newProject();
  project.add('shop', { schema: FEATURES }, { roots: ['short'], skipping: false });
  const symbols = await linkForArm(project, 'shop', ...DROP_UNUSED);
  expect(symbols).toContain('exi_read_integer');
  expect(symbols).not.toMatch(
    /string|bytes|exi_\w+_list|decimal|date|float|big|xsi|_all\b|among|skip|fault|_name/,
  );
});

it('stops the compilation of a codec with a coder of another version', async () => {
  const project = newProject();
  project.add('shop', { schema: FEATURES }, { roots: ['short'] });
  const coder = readFileSync(join(project.folder, 'exi.h'), 'utf8');
  project.write(
    'exi.h',
    coder.replace(/(?<=EXI_CODER_VERSION )\d+/, (version) => `${+version + 1}`),
  );
  await expect(project.run(['gcc', '-c', 'shop.c'])).rejects.toThrow(
    'from different versions of exi codegen',
  );
});

it('gives CMake a library for each codec of a folder', async () => {
  const project = newProject();
  project.add('shop', { schema: FEATURES }, { roots: ['short'] });
  project.add('other', { schema: FEATURES, strict: true }, { roots: ['text'] });
  const user = newProject();
  user.write(
    'CMakeLists.txt',
    `cmake_minimum_required(VERSION 3.13)
project(firmware C)
add_subdirectory("${project.folder}" codecs)
add_executable(firmware main.c)
target_link_libraries(firmware shop other)\n`,
  );
  user.write(
    'main.c',
    `#include <stdio.h>
#include "other.h"
#include "shop.h"
int main(void)
{
    shop_document first;
    other_document second;
    puts(exi_status_name(shop_decode(&first, NULL, 0, NULL)));
    puts(exi_status_name(other_decode(&second, (const uint8_t *)"<a", 2, NULL)));
}\n`,
  );
  await user.run(['cmake', '-B', 'build']);
  await user.run(['cmake', '--build', 'build']);
  expect((await user.run(['build/firmware'])).stdout).toBe('EXI_TRUNCATED\nEXI_DAMAGED\n');
});

it('survives the fuzzer', { timeout: 300_000 + FUZZ_RUNS }, async () => {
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
  for (let at = 0; at < 14; at++) {
    const { name, options, streams: own } = deviantCase(1e6 + FUZZ_SEED * 14 + at, 12, 2000);
    project.add(name, options);
    streams.push(...own);
  }
  OPTIONS.slice(0, 3).forEach((options, at) =>
    project.add(`features${at}`, { ...options, schema: FEATURES }),
  );
  const senml = loadSchema(join(HERE, '../../schemas/senml.xsd'));
  project.add('senml', { schema: senml, strict: true });
  const { stderr } = await project.run([
    await project.fuzzer(streams),
    `-runs=${FUZZ_RUNS}`,
    `-seed=${FUZZ_SEED}`,
    '-max_len=400',
  ]);
  expect(stderr).toContain(`Done ${FUZZ_RUNS} runs`);
});
