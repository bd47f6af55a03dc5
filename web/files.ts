/** Files that are dropped or opened. */

import { ExiguousError } from '../src/common/errors.js';
import { hexdump } from '../src/common/hex.js';
import { DEFAULT_LIMITS } from '../src/common/limits.js';
import { checkInputSize, decodeText } from '../src/common/text.js';

/** A text box with more than this makes the page slow. */
export const MAX_EDITABLE = 100_000;
const SNIFF_BYTES = 8192;
const SCHEMA_ROOT = /<([\w.-]+:)?schema\s[^>]*http:\/\/www\.w3\.org\/2001\/XMLSchema["']/;

export interface LoadedFile {
  name: string;
  /** Text if a text box can show it. */
  content: string | Uint8Array;
  isSchema: boolean;
}

/** EXI and CBOR start with these; text starts with ASCII or a byte order mark. */
function isBinary([first]: Uint8Array): boolean {
  return first === 0x24 || (first >= 0x80 && first < 0xef);
}

function editableText(bytes: Uint8Array): string | undefined {
  if (isBinary(bytes)) return bytes.length * 5 > MAX_EDITABLE ? undefined : hexdump(bytes);
  if (bytes.length > MAX_EDITABLE) return undefined;
  try {
    return decodeText(bytes, DEFAULT_LIMITS);
  } catch (error) {
    // XML may declare another encoding, which its reader knows.
    if (error instanceof ExiguousError) return undefined;
    throw error;
  }
}

export async function loadFile(file: File): Promise<LoadedFile> {
  checkInputSize(file.size, DEFAULT_LIMITS);
  const bytes = new Uint8Array(await file.arrayBuffer());
  // Without its zero bytes, UTF-16 can be searched as well.
  const head = String.fromCharCode(...bytes.subarray(0, SNIFF_BYTES)).replaceAll('\0', '');
  const isSchema = !isBinary(bytes) && (SCHEMA_ROOT.test(head) || /\.xsd$/i.test(file.name));
  return { name: file.name, content: editableText(bytes) ?? bytes, isSchema };
}

/** The schema to compile comes first: one that no other refers to. */
export function mainSchemaFirst(files: LoadedFile[]): LoadedFile[] {
  const texts = files.map(({ content }) =>
    typeof content === 'string' ? content : new TextDecoder().decode(content),
  );
  const locations = texts.flatMap((text) => [
    ...text.matchAll(/schemaLocation\s*=\s*["'](?:[^"']*\/)?([^"'/]*)["']/g),
  ]);
  const imported = new Set(locations.map(([, name]) => name));
  const main = files.find(({ name }) => !imported.has(name)) ?? files[0];
  return [main, ...files.filter((file) => file !== main)];
}
