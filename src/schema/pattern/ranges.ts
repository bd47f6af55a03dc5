/** Code points from `first` to `last`, both included. */
export type Range = readonly [first: number, last: number];

export const ALL_CHARACTERS: Range = [0, 0x10ffff];

/** What the Char production of XML 1.0 leaves out. No pattern matches these. */
const NOT_XML: Range[] = [
  [0x0, 0x8],
  [0xb, 0xc],
  [0xe, 0x1f],
  [0xd800, 0xdfff],
  [0xfffe, 0xffff],
];

/** Sorted, and with none that touch. */
function merge(ranges: readonly Range[]): Range[] {
  const merged: [number, number][] = [];
  for (const [first, last] of [...ranges].sort((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

export function complement(ranges: readonly Range[]): Range[] {
  const gaps: Range[] = [];
  let next = 0;
  for (const [first, last] of merge(ranges)) {
    if (first > next) gaps.push([next, first - 1]);
    next = last + 1;
  }
  if (next <= ALL_CHARACTERS[1]) gaps.push([next, ALL_CHARACTERS[1]]);
  return gaps;
}

export function subtract(ranges: readonly Range[], removed: readonly Range[]): Range[] {
  return complement([...complement(ranges), ...removed]);
}

/** The sorted characters, if fewer than 256 and all in the BMP (EXI 1.0 section 7.1.10.1). */
export function restrictedSet(ranges: readonly Range[]): string | undefined {
  let characters = '';
  for (const [first, last] of subtract(ranges, NOT_XML)) {
    if (last > 0xffff || characters.length + (last - first + 1) >= 256) return undefined;
    for (let code = first; code <= last; code++) characters += String.fromCharCode(code);
  }
  return characters;
}
