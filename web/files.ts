/** Files and folders that are dropped or opened. */

import { hexdump } from '../src/common/bytes.js';
import { sum } from '../src/common/collections.js';
import { ExiguousError } from '../src/common/errors.js';
import { DEFAULT_LIMITS } from '../src/common/limits.js';
import { looseText } from '../src/common/text-encodings.js';
import { checkInputSize } from '../src/common/text.js';
import { kindOf } from '../src/workbench.js';
import { decodeXmlText } from '../src/xml/source.js';
import { byId } from './dom.js';
import type { Content, Input, Side } from './messages.js';

/** A text box with more than this makes the page slow. */
export const MAX_EDITABLE = 100_000;
const SNIFF_BYTES = 8192;
const MAX_FILES = 5000;
/** The ids of buttons, and of the file pickers that they open. */
const PICKERS = { open: 'picker', 'open-other': 'other-picker', 'open-folder': 'folder-picker' };
/** The root of an XSD, or the start of what `exi compile` saves. */
const SCHEMA_START =
  /<([\w.-]+:)?schema\s[^>]*http:\/\/www\.w3\.org\/2001\/XMLSchema["']|"format":\s*"exiguous-schema"/;
/** A pack in which a key is one of a template's marks. */
const TEMPLATE_START = /^\s*\[[^]*"\$(?:version|field|repeat)"\s*:/;

/** What is taken for a message in a folder of schemas, which also has notes and licences. */
const DOCUMENT_NAME = /\.(?:xml|(?:nd)?json|jsonl|csv|cbor|exi|hex|bin|b64|sens?ml[xce]?)$/i;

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

async function droppedFiles({ items }: DataTransfer): Promise<PickedFile[]> {
  // The items are gone once the event has been handled.
  const dropped = [...items].map((item) => ({
    entry: item.webkitGetAsEntry(),
    file: item.getAsFile(),
  }));
  const files: PickedFile[] = [];
  for (const { entry, file } of dropped) {
    if (!entry?.isDirectory) {
      if (file) files.push({ path: file.name, file });
      continue;
    }
    try {
      for await (const each of walk(entry)) if (files.push(each) > MAX_FILES) break;
    } catch (cause) {
      // Chromium refuses it to a page that was opened from a file.
      const advice = 'choose it with "Open a folder", under XML Schemas';
      throw new Error(`the browser cannot read the dropped folder ${entry.name}; ${advice}`, {
        cause,
      });
    }
  }
  return files;
}

/** Calls `onFiles` for each drop, and for each choice in one of the page's file pickers. */
export function acceptFiles(onFiles: (files: Promise<PickedFile[]>, side: Side) => void): void {
  const sideOf = ({ target }: Event): Side =>
    (target as Element).closest('#other-section, #other-stream') ? 'other' : 'input';
  for (const [opener, id] of Object.entries(PICKERS)) {
    const picker = byId<HTMLInputElement>(id);
    byId(opener).addEventListener('click', () => picker.click());
    picker.addEventListener('change', (event) => {
      const files = [...picker.files!].map((file) => ({
        path: file.webkitRelativePath || file.name,
        file,
      }));
      onFiles(Promise.resolve(files), sideOf(event));
      picker.value = '';
    });
  }
  const hasFiles = ({ dataTransfer }: DragEvent) => dataTransfer?.types.includes('Files');
  const showTarget = (side: Side | '') => (document.body.dataset.dropping = side);
  addEventListener('dragover', (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    showTarget(sideOf(event));
  });
  addEventListener('dragleave', ({ relatedTarget }) => relatedTarget ?? showTarget(''));
  addEventListener('drop', (event) => {
    showTarget('');
    if (!hasFiles(event)) return;
    event.preventDefault();
    onFiles(droppedFiles(event.dataTransfer!), sideOf(event));
  });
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
  if (isBinary(head)) return false;
  const text = looseText(head);
  return /\.xsd$/i.test(file.name) || SCHEMA_START.test(text) || TEMPLATE_START.test(text);
}

function load(files: PickedFile[]) {
  checkInputSize(sum(files.map(({ file }) => file.size)), DEFAULT_LIMITS);
  return Promise.all(
    files.map(async ({ path, file }) => ({ name: path, content: await bytesOf(file) })),
  );
}

/** One file becomes the text of a box, if it can. Several stay apart, each with its name. */
export async function inputOf(files: PickedFile[]): Promise<Input> {
  const parts = await load(files);
  const text = parts.length === 1 && editable(parts[0].content);
  return typeof text === 'string' && text !== '' ? text : parts;
}

/** `areSamples` says that the documents only came along in a folder of schemas. */
export async function sortFiles(picked: PickedFile[]) {
  if (picked.length > MAX_FILES) throw new Error(`give at most ${MAX_FILES} files at a time`);
  const files = picked
    .filter(({ path }) => !/\/(\.|__MACOSX)/.test(path))
    .sort((a, b) => a.path.localeCompare(b.path, 'en', { numeric: true }));
  if (files.length === 0) throw new Error('the folder is empty');
  const kinds = await Promise.all(files.map(isSchema));
  const schemas = files.filter((_, index) => kinds[index]);
  const others = files.filter((_, index) => !kinds[index]);
  const given = others.filter(({ path }) => schemas.length === 0 || !path.includes('/'));
  const areSamples = given.length === 0;
  const documents = areSamples ? others.filter(({ path }) => DOCUMENT_NAME.test(path)) : given;
  const loaded = (await load(schemas)).map(({ name, content }) => ({
    name,
    content: editable(content),
  }));
  return { schemas: loaded, documents, areSamples };
}
