/** Files and folders that are dropped or opened. */

import { hexdump, toHex } from '../src/common/bytes.js';
import { sum } from '../src/common/collections.js';
import { ExiguousError } from '../src/common/errors.js';
import { DEFAULT_LIMITS } from '../src/common/limits.js';
import { looseText } from '../src/common/text-encodings.js';
import { checkInputSize, decodeText } from '../src/common/text.js';
import { kindOf } from '../src/workbench.js';
import { decodeXmlText } from '../src/xml/source.js';
import type { Content, NamedContent } from './messages.js';

/** A text box with more than this makes the page slow. */
export const MAX_EDITABLE = 100_000;
const SNIFF_BYTES = 8192;
const MAX_FILES = 5000;
/** The root of an XSD, or the start of what `exi compile` saves. */
const SCHEMA_START =
  /<([\w.-]+:)?schema\s[^>]*http:\/\/www\.w3\.org\/2001\/XMLSchema["']|"format":\s*"exiguous-schema"/;

export interface PickedFile {
  /** Within the folder that was given, and with that folder's name. */
  path: string;
  file: File;
}

async function* walk(entry: FileSystemEntry): AsyncGenerator<PickedFile> {
  if (entry.isFile) {
    const file = await new Promise<File>((done, fail) =>
      (entry as FileSystemFileEntry).file(done, fail),
    );
    return yield { path: entry.fullPath.slice(1), file };
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  // Each call gives one batch, and the last an empty one.
  const next = () => new Promise<FileSystemEntry[]>((done, fail) => reader.readEntries(done, fail));
  for (let batch; (batch = await next()).length > 0;) {
    for (const inner of batch) if (!inner.name.startsWith('.')) yield* walk(inner);
  }
}

export async function droppedFiles({ items }: DataTransfer): Promise<PickedFile[]> {
  // The items are gone once the event has been handled.
  const dropped = [...items].map((item) => ({
    entry: item.webkitGetAsEntry(),
    file: item.getAsFile(),
  }));
  const files: PickedFile[] = [];
  for (const { entry, file } of dropped) {
    if (entry?.isDirectory) {
      for await (const each of walk(entry)) if (files.push(each) > MAX_FILES) break;
    } else if (file) files.push({ path: file.name, file });
  }
  return files;
}

/** EXI, CBOR, or V2GTP, which starts with its version. */
function isBinary(bytes: Uint8Array): boolean {
  return bytes[0] === 0x01 || kindOf(bytes) !== 'text';
}

/** Text, if a text box can show it. */
function editable(bytes: Uint8Array): Content {
  if (isBinary(bytes)) return bytes.length * 5 > MAX_EDITABLE ? bytes : hexdump(bytes);
  if (bytes.length > MAX_EDITABLE) return bytes;
  try {
    return decodeXmlText(bytes);
  } catch (error) {
    // The worker meets the same fault, and reports it with the others.
    if (error instanceof ExiguousError) return bytes;
    throw error;
  }
}

async function bytesOf(file: Blob): Promise<Uint8Array> {
  return new Uint8Array(await file.arrayBuffer());
}

async function isSchema({ file }: PickedFile): Promise<boolean> {
  const head = await bytesOf(file.slice(0, SNIFF_BYTES));
  return !isBinary(head) && (/\.xsd$/i.test(file.name) || SCHEMA_START.test(looseText(head)));
}

/** Several files, such as the frames that `exi fit` writes, become a message on each line. */
async function inputOf(files: PickedFile[]): Promise<NamedContent> {
  const contents = await Promise.all(files.map(({ file }) => bytesOf(file)));
  if (files.length === 1) return { name: files[0].path, content: editable(contents[0]) };
  const lines = contents.map((bytes) =>
    isBinary(bytes) ? toHex(bytes) : decodeText(bytes, DEFAULT_LIMITS).trim(),
  );
  if (lines.some((line) => line.startsWith('<'))) {
    throw new Error('give one XML document at a time; to set two side by side, use Compare');
  }
  return { name: `${files.length} files`, content: `${lines.join('\n')}\n` };
}

/** What a folder holds beside schemas, such as notes and samples, is passed over. */
export async function loadFiles(picked: PickedFile[]) {
  if (picked.length > MAX_FILES) throw new Error(`give at most ${MAX_FILES} files at a time`);
  const files = picked
    .filter(({ path }) => !/\/(\.|__MACOSX)/.test(path))
    .sort((a, b) => a.path.localeCompare(b.path, 'en', { numeric: true }));
  const kinds = await Promise.all(files.map(isSchema));
  const schemas = files.filter((_, index) => kinds[index]);
  const inputs = files.filter(
    ({ path }, index) => !kinds[index] && !(schemas.length > 0 && path.includes('/')),
  );
  const all = [...schemas, ...inputs];
  if (all.length === 0) throw new Error('the folder is empty');
  checkInputSize(sum(all.map(({ file }) => file.size)), DEFAULT_LIMITS);
  const load = async ({ path, file }: PickedFile) => ({
    name: path,
    content: editable(await bytesOf(file)),
  });
  return {
    schemas: await Promise.all(schemas.map(load)),
    input: inputs.length > 0 ? await inputOf(inputs) : undefined,
  };
}
