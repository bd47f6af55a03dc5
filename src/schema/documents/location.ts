/** A scheme of one letter is a Windows drive. */
export function isUrl(location: string): boolean {
  return /^[a-z][a-z0-9+.-]+:/i.test(location);
}

/** Where a `schemaLocation` points from the file at `base`: a URL, or a path with forward slashes. */
export function resolveLocation(reference: string, base = ''): string {
  if (isUrl(reference)) return reference;
  const slashed = reference.replaceAll('\\', '/');
  if (isUrl(base) && URL.canParse(slashed, base)) return new URL(slashed, base).href;
  const path = unescapePercents(slashed);
  const folder = /^([a-z]:)?\//i.test(path) ? '' : base.slice(0, base.lastIndexOf('/') + 1);
  return normalizeLocation(folder + path);
}

/** Removes the `.` and `..` segments of a path. */
export function normalizeLocation(location: string): string {
  if (isUrl(location)) return location;
  const path = location.replaceAll('\\', '/');
  const root = /^(\/\/|([a-z]:)?\/)?/i.exec(path)?.[0] ?? '';
  const segments: string[] = [];
  for (const segment of path.slice(root.length).split('/')) {
    if (segment === '..' && segments.length > 0 && segments.at(-1) !== '..') segments.pop();
    else if (segment !== '.' && segment !== '') segments.push(segment);
  }
  return root + segments.join('/');
}

function unescapePercents(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    // A percent sign that starts no escape is part of the name.
    return path;
  }
}
