import { readdirSync, readFileSync } from 'node:fs';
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

it.each([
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
