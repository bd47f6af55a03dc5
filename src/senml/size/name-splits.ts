/** The most places at which one name is split, on each of its grounds. */
const MAX_SPLITS = 8;

/** Longer endings are not looked up, which keeps the work linear in the length of the names. */
const MAX_SHARED_ENDING = 64;

/**
 * The lengths of base name worth trying for each name: none and all of it, where it parts from
 * other names, and where the rest is shared with another name and so may be a string-table hit.
 */
export function nameSplits(names: string[], hasStringTable: boolean): Map<string, number[]> {
  const splits = sharedBeginnings(names);
  if (hasStringTable) addSharedEndings(splits);
  for (const [name, lengths] of splits) {
    splits.set(name, [...new Set([0, ...lengths, name.length])]);
  }
  return splits;
}

function addSharedEndings(splits: Map<string, number[]>): void {
  const endings = new Set<string>();
  for (const [name, lengths] of splits) {
    for (const length of [0, ...lengths]) endings.add(name.slice(length));
  }
  const endingLengths = [...new Set(Array.from(endings, (ending) => ending.length))].filter(
    (length) => length > 0 && length <= MAX_SHARED_ENDING,
  );
  const sharedBackwards = sharedBeginnings(Array.from(splits.keys(), reversedEnding));
  for (const [name, lengths] of splits) {
    const known = endingLengths.filter(
      (length) => length < name.length && endings.has(name.slice(-length)),
    );
    const shared = outermost([...known, ...(sharedBackwards.get(reversedEnding(name)) ?? [])]);
    lengths.push(...shared.map((length) => name.length - length));
  }
}

/** For each text, the lengths of the beginnings that it has in common with the others. */
function sharedBeginnings(texts: string[]): Map<string, number[]> {
  const sorted = [...new Set(texts)].sort();
  const withEarlier = sharedWithEarlier(sorted);
  const withLater = sharedWithEarlier([...sorted].reverse()).reverse();
  return new Map(
    sorted.map((text, index) => [text, outermost([...withEarlier[index], ...withLater[index]])]),
  );
}

/** In a sorted list, two texts share the least of what the neighbours between them share. */
function sharedWithEarlier(sorted: string[]): number[][] {
  let lengths: number[] = [];
  return sorted.map((text, index) => {
    const neighbour = sorted[index - 1] ?? '';
    let shared = 0;
    while (text.charCodeAt(shared) === neighbour.charCodeAt(shared)) shared++;
    lengths = outermost([...lengths.filter((length) => length < shared), shared]);
    return lengths;
  });
}

/** The distinct lengths above zero; if there are too many, the shortest and the longest. */
function outermost(lengths: number[]): number[] {
  const sorted = [...new Set(lengths)].filter((length) => length > 0).sort((a, b) => a - b);
  if (sorted.length > MAX_SPLITS) sorted.splice(MAX_SPLITS / 2, sorted.length - MAX_SPLITS);
  return sorted;
}

/** By code units, as lengths are counted. */
function reversedEnding(name: string): string {
  return name.slice(-MAX_SHARED_ENDING).split('').reverse().join('');
}
