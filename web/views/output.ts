import { hexdump, toHex } from '../../src/common/bytes.js';
import { byId } from '../dom.js';
import type { Content, OutputKind } from '../messages.js';

export type Format = OutputKind | 'compacted-json' | 'compacted-exi';

const FORMATS: Readonly<Record<Format, { label: string; file: string }>> = {
  hex: { label: 'EXI as hex', file: 'message.hex' },
  c: { label: 'EXI as a C array', file: 'message.h' },
  base64: { label: 'EXI as base64', file: 'message.txt' },
  exi: { label: 'EXI file', file: 'message.exi' },
  xml: { label: 'XML', file: 'message.xml' },
  json: { label: 'JSON', file: 'message.json' },
  object: { label: 'JavaScript object', file: 'message.js' },
  cbor: { label: 'CBOR', file: 'message.cbor' },
  'compacted-json': { label: 'Compacted pack, JSON', file: 'compacted.json' },
  'compacted-exi': { label: 'Compacted pack, EXI', file: 'compacted.exi' },
  fields: { label: 'List of fields', file: 'fields.txt' },
  'other-hex': { label: 'EXI of B as hex', file: 'other.hex' },
};
const PREVIEW_LENGTH = 20_000;
const CONFIRMATION_MS = 1500;

/** Copies text, and says on `control` how that went. */
export async function copy(control: HTMLElement, text: string): Promise<void> {
  const label = (control.dataset.label ??= control.textContent!);
  try {
    await navigator.clipboard.writeText(text);
    control.textContent = 'Copied';
  } catch {
    control.textContent = 'The browser refused';
  }
  setTimeout(() => (control.textContent = label), CONFIRMATION_MS);
}

function download(content: Content, name: string): void {
  const href = URL.createObjectURL(
    new Blob([content as BlobPart], { type: 'application/octet-stream' }),
  );
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function previewOf(content: Content): string {
  const text = typeof content === 'string' ? content : hexdump(content.subarray(0, PREVIEW_LENGTH));
  return text.length > PREVIEW_LENGTH ? `${text.slice(0, PREVIEW_LENGTH)}…` : text;
}

/** Shows the input in one more format, to copy or download. Bytes are copied as hex. */
export class OutputCard {
  private readonly select = byId<HTMLSelectElement>('format');
  /** The user's choice outlasts an input that lacks that format. */
  private wanted = 'hex';
  private content: Content | undefined;
  private requests = 0;

  constructor(private readonly make: (format: Format) => Promise<Content>) {
    this.select.addEventListener('change', () => {
      this.wanted = this.select.value;
      void this.refresh();
    });
    byId('copy').addEventListener('click', () => {
      const content = this.content!;
      void copy(byId('copy'), typeof content === 'string' ? content : toHex(content));
    });
    byId('download').addEventListener('click', () =>
      download(this.content!, FORMATS[this.select.value as Format].file),
    );
  }

  show(formats: readonly Format[]): void {
    const listed = Object.entries(FORMATS).filter(([format]) => formats.includes(format as Format));
    this.select.replaceChildren(
      ...listed.map(
        ([format, { label }]) => new Option(label, format, false, format === this.wanted),
      ),
    );
    byId('output-controls').hidden = formats.length === 0;
    void this.refresh();
  }

  private async refresh(): Promise<void> {
    const request = ++this.requests;
    const format = this.select.value as Format | '';
    if (!format)
      return this.set(undefined, 'Hex, C, XML and more appear here, to copy or download.');
    this.set(undefined, '…');
    try {
      const content = await this.make(format);
      if (request === this.requests) this.set(content, previewOf(content));
    } catch (error) {
      if (request === this.requests)
        this.set(undefined, `Not possible: ${(error as Error).message}`);
    }
  }

  private set(content: Content | undefined, text: string): void {
    this.content = content;
    byId('output').textContent = text;
    byId('output').classList.toggle('hint', content === undefined);
    for (const id of ['copy', 'download'])
      byId<HTMLButtonElement>(id).disabled = content === undefined;
  }
}
