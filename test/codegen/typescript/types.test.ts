import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { buildModel } from '../../../src/codegen/model/build.js';
import { generateModule } from '../../../src/codegen/typescript/generate.js';
import { code, comment, Scope } from '../../../src/codegen/typescript/source.js';
import { choice, element } from '../../objects/support.js';
import { schema as station } from '../../runtime/station.js';
import { compile, facet, restriction } from '../../schema/support.js';

const FOLDER = fileURLToPath(new URL('../../../src/', import.meta.url)).replaceAll('\\', '/');
const generate = (name, language, schema = station) =>
  generateModule(buildModel({ schema }), { name, language, runtime: './runtime/index.js' });

const usage = (
  name,
) => `import { decode, encode, encodeFragment, type LooseDocument } from './${name}.js';
const key = new Uint8Array(1);
const { station } = decode(encode({ station: { state: 'free', key, energy: 1 } }));
export const read: [number, bigint | undefined, string | undefined] = [station!.load.length, station?.energy, station?.name];
encode(decode(key));
encode({ station: { state: 'busy', name: 'a', price: { currency: 'A', $value: null }, log: { $children: [{ $text: 'a' }] } } });
encode({ station: { state: 'busy', key, outlet: { $type: 'socket', ['__proto__']: true }, note: 'a' } });
encodeFragment({ $children: [{ energy: 1n }] });
encode({ station: { state: 'free', key, name: undefined, energy: undefined, $any: [{ x: 'a', $at: 1 }] } });
encode({ station: { state: { $text: 'idle' }, key, price: { currency: 'A', $text: '' }, note: { $children: [{ a: 'b' }] } } });
encodeFragment({ name: { $attributes: { a: 'b' }, $value: 'c' } });
export const loose: LooseDocument = decode(key);
export const blob = new Blob([encode({ start: '2030-01-01T00:00:00Z' })]);
// @ts-expect-error a misspelt key
encode({ station: { state: 'free', key, enrgy: 1 } });
// @ts-expect-error a wrong enumeration value
encode({ station: { state: 'idle', key } });
// @ts-expect-error two members of a choice
encode({ station: { state: 'free', key, name: 'a' } });
// @ts-expect-error no member of a choice
encode({ station: { state: 'free' } });
// @ts-expect-error two roots
encode({ start: '', stop: '' });
// @ts-expect-error an abstract type
encode({ station: { state: 'free', key, outlet: {} } });
// @ts-expect-error a fixed value
encode({ station: { state: 'free', key, version: 3 } });
`;

const orAny = (name, ...branches) =>
  `<xs:element name="${name}"><xs:complexType>${choice('', ...branches, '<xs:any namespace="##other"/>')}</xs:complexType></xs:element>`;
const UNUSUAL =
  orAny('one', element('a')) +
  orAny('two', element('a'), element('b')) +
  `<xs:element name="blank" default="a"><xs:simpleType>${restriction('xs:string', facet('enumeration', '', 'a'))}</xs:simpleType></xs:element>`;
const UNUSUAL_USAGE = `import { decode, encode } from './unusual.js';
const $any = [{ '{urn:q}x': '' }];
const { one } = decode(encode({ one: { $any } }));
encode({ two: { $any } });
// @ts-expect-error the wildcard's branch may have been taken
export const a: number = one!.a;
// @ts-expect-error two members of a choice
encode({ two: { a: 1, b: 1 } });
`;

test('both languages pass tsc --strict, and what the schema forbids is a compile error', () => {
  const generated = [...generate('typed', 'ts'), generate('declared', 'js')[1]];
  const uses = ['typed', 'declared'].map((name) => ({ name: `use-${name}.ts`, text: usage(name) }));
  generated.push(...generate('unusual', 'ts', compile(UNUSUAL)));
  uses.push({ name: 'use-unusual.ts', text: UNUSUAL_USAGE });
  const files = new Map([...generated, ...uses].map(({ name, text }) => [FOLDER + name, text]));
  const options = {
    ...{
      strict: true,
      noUnusedLocals: true,
      noUnusedParameters: true,
      noUncheckedIndexedAccess: true,
      exactOptionalPropertyTypes: true,
      allowUnreachableCode: false,
      noImplicitReturns: true,
      noFallthroughCasesInSwitch: true,
      types: [],
    },
    ...{
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.NodeNext,
      lib: ['lib.es2022.d.ts', 'lib.dom.d.ts'],
    },
  };
  const host = ts.createCompilerHost(options);
  host.fileExists = (path) => files.has(path) || ts.sys.fileExists(path);
  host.readFile = (path) => files.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...files.keys()], options, host);
  const faults = [...files.keys()].flatMap((path) =>
    ts.getPreEmitDiagnostics(program, program.getSourceFile(path)),
  );
  expect(ts.formatDiagnostics(faults, host)).toBe('');
  for (const text of ['As last reported.', 'No car is there.', 'What a point is doing.']) {
    expect(generated[0].text).toContain(`/** ${text}`);
  }
});

test('text stays data in generated source', () => {
  const hostile = `'); "\\ \n\u2028 </script> */ \ud800`;
  expect(new Function(`${comment(hostile).text} return ${code`${hostile}`.text};`)()).toBe(hostile);
  const scope = new Scope('value');
  expect(
    ['class', 'value', 'a-b', 'a.b', '9', '*/'].map((name) => scope.declare(name).text),
  ).toEqual(['class2', 'value2', 'ab', 'ab2', '_9', '_']);
});
