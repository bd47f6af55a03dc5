import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { encodeObject } from '../../../src/objects/index.js';
import { exi, folderWith } from '../run.js';
import { fixture, schema, small } from '../../runtime/station.js';
import { runModule } from '../../codegen/load.js';

function codegen(...flags) {
  const cwd = folderWith({ 'station.xsd': fixture('station.xsd') });
  return {
    cwd,
    ...exi(['codegen', '--schema', 'station.xsd', '-o', 'out', ...flags], '', { cwd }),
  };
}

it('writes a module that has the options and roots of its flags', () => {
  const { cwd, status } = codegen(
    '--lang',
    'js',
    '--strict',
    '--alignment',
    'byte-aligned',
    '--root',
    'station',
  );
  expect([status, ...readdirSync(join(cwd, 'out'))]).toEqual([0, 'station.d.ts', 'station.js']);
  const { encode, handOvers } = runModule(readFileSync(join(cwd, 'out', 'station.js'), 'utf8'));
  expect(encode(small)).toEqual(
    encodeObject(small, { schema, strict: true, alignment: 'byte-aligned' }),
  );
  expect(handOvers()).toBe(0);
  encode({ start: '2030-01-01T00:00:00Z' });
  expect(handOvers()).toBe(1);
});

it('replaces its own CMakeLists.txt, and keeps any other', () => {
  const { cwd } = codegen('--lang', 'c');
  const lists = join(cwd, 'out', 'CMakeLists.txt');
  const again = (text) => {
    writeFileSync(lists, text);
    const { err } = exi('codegen --schema station.xsd -o out --lang c', '', { cwd });
    return [readFileSync(lists, 'utf8'), err];
  };
  const own = readFileSync(lists, 'utf8');
  expect(again(`${own}# older\n`)[0]).toBe(own);
  expect(again('project(mine)\n')).toEqual([
    'project(mine)\n',
    expect.stringContaining('include(station_target.cmake)'),
  ]);
});

it('leaves skipping out of C on request, and writes the functions for records for SenML alone', () => {
  const source = ({ cwd }) => readFileSync(join(cwd, 'out', 'station.c'), 'utf8');
  const [full, lean] = [codegen('--lang', 'c'), codegen('--lang', 'c', '--no-skipping')];
  expect([full, lean].map((each) => source(each).includes('exi_skip'))).toEqual([true, false]);
  expect(full.err).not.toContain('_records');
  const senml = join(import.meta.dirname, '../../../schemas/senml.xsd');
  const args = ['codegen', '--schema', senml, '--lang', 'c', '--name', 'packs', '-o', 'out'];
  expect(exi(args, '', { cwd: full.cwd }).err).toContain('packs_records.h');
});

it.each([
  [['--lang', 'ts', '--no-skipping'], /--no-skipping needs --lang c/],
  [[], /--lang is missing/],
  [['--lang', 'ts', '--root', 'Station'], /no element "Station"; its roots are .*station/],
  [['--lang', 'ts', '--name', '../up'], /--name/],
])('writes nothing for %j', (flags, message) => {
  const { cwd, status, err } = codegen(...flags);
  expect([status, err, readdirSync(cwd)]).toEqual([
    2,
    expect.stringMatching(message),
    ['station.xsd'],
  ]);
});
