import type { Scanner } from './scanner.js';

const OCCURRENCE = /[?*+]/y;

function skipMixed(scanner: Scanner): void {
  let hasNames = false;
  for (scanner.skipSpace(); scanner.accept('|'); scanner.skipSpace()) {
    scanner.skipSpace();
    scanner.name();
    hasNames = true;
  }
  scanner.expect(')');
  if (hasNames) scanner.expect('*');
  else scanner.accept('*');
}

/** Checks the syntax of an element's content model (XML 1.0 section 3.2), which has no other use. */
export function skipContentModel(scanner: Scanner): void {
  if (scanner.accept('EMPTY') || scanner.accept('ANY')) return;
  scanner.expect('(');
  scanner.skipSpace();
  if (scanner.accept('#PCDATA')) return skipMixed(scanner);
  // For each open group, the separator that it uses, once that is known.
  const separators: (string | undefined)[] = [undefined];
  for (;;) {
    for (scanner.skipSpace(); scanner.accept('('); scanner.skipSpace()) separators.push(undefined);
    scanner.name();
    do {
      scanner.match(OCCURRENCE);
      if (separators.length === 0) return;
      scanner.skipSpace();
    } while (scanner.accept(')') && separators.splice(-1));
    const separator = separators.pop() ?? (scanner.text[scanner.position] === '|' ? '|' : ',');
    scanner.expect(separator);
    separators.push(separator);
  }
}
