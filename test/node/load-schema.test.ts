import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, describe, expect, it } from 'vitest';
import { loadSchema } from '../../src/node.js';
import { errorOf } from '../support.js';
import { compile, empty, xsd } from '../schema/support.js';

const folder = mkdtempSync(join(tmpdir(), 'exiguous 100%41 '));
afterAll(() => rmSync(folder, { recursive: true }));

function save(name, content) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

const including = (location) => xsd(`<xs:include schemaLocation="${location}"/>`);
const clean = compile(empty('é'));

describe('loadSchema', () => {
  const part = save('pièces jointes/part.xsd', xsd(empty('é')));

  it.each([
    '../pièces jointes/part.xsd',
    '../pi%C3%A8ces%20jointes/part.xsd',
    '..\\pièces jointes\\part.xsd',
    pathToFileURL(part).href,
  ])('follows an include (%#)', (location) => {
    expect(loadSchema(save('main/a.xsd', including(location)))).toEqual(clean);
  });

  it('takes a relative path or a file URL', () => {
    const path = save('main/b.xsd', including('../pièces jointes/part.xsd'));
    expect(loadSchema(relative(process.cwd(), path))).toEqual(clean);
    expect(loadSchema(pathToFileURL(path))).toEqual(clean);
  });

  it.each([
    ['a BOM and CRLF', (text) => `\ufeff\r\n${text}\r\n\r\n`],
    ['UTF-16LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('tells XSD from a saved schema by content, with %s', (_, resave) => {
    expect(loadSchema(save('schema.JSON', resave(xsd(empty('é')))))).toEqual(clean);
    expect(loadSchema(save('saved.xsd', resave(JSON.stringify(clean))))).toEqual(clean);
  });

  it('reads ISO-8859-1 and an internal DTD subset', () => {
    const head =
      '<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE s SYSTEM "s.dtd" [<!ENTITY n "é">]>';
    expect(loadSchema(save('dtd.xsd', Buffer.from(head + xsd(empty('&n;')), 'latin1')))).toEqual(
      clean,
    );
  });

  it('takes a URL from imports alone', () => {
    const url = 'https://schemas.invalid/part.xsd';
    const path = save('remote.xsd', including(url));
    expect(errorOf(() => loadSchema(path)).message).toContain('the network is never used');
    expect(loadSchema(path, { imports: { [url]: xsd(empty('é')) } })).toEqual(clean);
  });

  it.each(['gone.xsd', 'main', `/${part.replaceAll('%', '%25')}`])(
    'finds no file for an include (%#)',
    (location) => {
      const path = save('broken.xsd', including(location));
      expect(errorOf(() => loadSchema(path))).toMatchObject({
        code: 'missing-import',
        file: path,
        line: 1,
      });
    },
  );

  it('names a path that cannot be read', () => {
    const path = join(folder, 'gone.xsd');
    expect(errorOf(() => loadSchema(path)).message).toBe(
      `cannot read the schema: no such file or directory (${path})`,
    );
    expect(errorOf(() => loadSchema(folder)).code).toBe('unreadable-schema');
    expect(errorOf(() => loadSchema(0)).name).toBe('InputError');
  });

  it('stops at the size limit', () => {
    expect(errorOf(() => loadSchema(part, { limits: { schemaSize: 10 } })).limit).toBe(
      'schemaSize',
    );
  });
});
