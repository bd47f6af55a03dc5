/** What the generators of all languages share. */

export interface GeneratedFile {
  name: string;
  text: string;
}

/** As many of `words` on each line as fit in `width`. */
export function fillLines(words: readonly string[], width: number): string[] {
  const lines: string[] = [];
  for (const word of words) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < width) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}
