import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const root = new URL('../../src/', import.meta.url);
const read = (file) => readFileSync(new URL(file, root), 'utf8');
const LIST = 'common/error-codes.ts';
const source = readdirSync(root, { recursive: true })
  .filter((file) => file.endsWith('.ts') && file !== LIST)
  .map(read)
  .join('\n');
const listed = [...read(LIST).matchAll(/type (\w+Error)Code =([^;]*);/g)].flatMap(
  ([, name, union]) => [...union.matchAll(/'(.*?)'/g)].map(([, code]) => `${name} ${code}`),
);

// The constructors take any string, as they always have, so the compiler does not check this.
test(`every code that an error is made with is in ${LIST}`, () => {
  const made = [...source.matchAll(/(?:new (\w+Error)|reader\.error)\(\s*'([a-z-]+)',/g)]
    .map(([, name = 'ExiError', code]) => `${name} ${code}`)
    .filter((each) => listed.some((other) => other.startsWith(each.split(' ')[0])));
  expect(made.length).toBeGreaterThan(100);
  expect([...new Set(made)].filter((each) => !listed.includes(each))).toEqual([]);
});
