import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';
import { expect, test } from 'vitest';

const root = new URL('../src/', import.meta.url);

/** Type imports and re-exports count. Generated code in a template literal is no file of ours. */
function importsOf(file) {
  const source = readFileSync(new URL(file, root), 'utf8');
  const statements = /^(?:import|export)\b[^;'`]*'(\.[^']*)\.js'|\bimport\('(\.[^']*)\.js'\)/gm;
  return [...source.matchAll(statements)].map(([, fixed, dynamic]) =>
    posix.join(posix.dirname(file), `${fixed ?? dynamic}.ts`),
  );
}

function findCircles(imports) {
  const circles = [];
  const done = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    else if (!done.has(file)) {
      for (const other of imports.get(file) ?? []) visit(other, [...path, file]);
      done.add(file);
    }
  };
  for (const file of imports.keys()) visit(file, []);
  return circles;
}

test('a circle is found', () => {
  const imports = new Map(Object.entries({ a: ['b', 'd'], b: ['c'], c: ['d', 'b'] }));
  expect(findCircles(imports)).toEqual(['b > c > b']);
});

test('no file of src/ imports itself through others', () => {
  const files = readdirSync(root, { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => file.replaceAll(sep, '/'));
  const imports = new Map(files.map((file) => [file, importsOf(file)]));
  expect(imports.get('exi/trace.ts')).toContain('exi/grammar/state.ts');
  expect(findCircles(imports)).toEqual([]);
});
