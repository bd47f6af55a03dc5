import { hexdump, toHex } from '../../src/common/bytes.js';
import { byId } from '../dom.js';
import type { Content, OutputKind, Side } from '../messages.js';

export type Subject = Side | 'compacted';

/** What comes before the label, the option's value and the file's name. */
const SUBJECTS: Readonly<Record<Subject, { label: string; value: string; file: string }>> = {
  input: { label: '', value: '', file: 'message' },
  compacted: { label: 'Compacted pack: ', value: 'compacted-', file: 'compacted' },
  other: { label: 'B: ', value: 'other-', file: 'other' },
};
const KINDS: Readonly<Record<OutputKind, { label: string; suffix: string }>> = {
  hex: { label: 'EXI as hex', suffix: '.hex' },
  c: { label: 'EXI as a C array', suffix: '.h' },
  base64: { label: 'EXI as base64', suffix: '.txt' },
  exi: { label: 'EXI file', suffix: '.exi' },
  xml: { label: 'XML', suffix: '.xml' },
  json: { label: 'JSON', suffix: '.json' },
  object: { label: 'JavaScript object', suffix: '.js' },
  cbor: { label: 'CBOR', suffix: '.cbor' },
  fields: { label: 'List of fields', suffix: '-fields.txt' },
};
const FORMATS = (Object.keys(SUBJECTS) as Subject[]).flatMap((subject) =>
  (Object.keys(KINDS) as OutputKind[]).map((kind) => ({
    subject,
    kind,
    value: SUBJECTS[subject].value + kind,
    label: SUBJECTS[subject].label + KINDS[kind].label,
    file: SUBJECTS[subject].file + KINDS[kind].suffix,
  })),
);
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
  wanted = 'hex';
  private content: Content | undefined;
  private requests = 0;

  constructor(
    private readonly make: (subject: Subject, kind: OutputKind) => Promise<Content>,
    onChoice: () => void,
  ) {
    this.select.addEventListener('change', () => {
      this.wanted = this.select.value;
      onChoice();
      void this.refresh();
    });
    byId('copy').addEventListener('click', () => {
      const content = this.content!;
      void copy(byId('copy'), typeof content === 'string' ? content : toHex(content));
    });
    byId('download').addEventListener('click', () => download(this.content!, this.format!.file));
  }

  private get format() {
    return FORMATS.find(({ value }) => value === this.select.value);
  }

  show(kinds: Partial<Record<Subject, readonly OutputKind[]>>): void {
    const listed = FORMATS.filter(({ subject, kind }) => kinds[subject]?.includes(kind));
    this.select.replaceChildren(
      ...listed.map(({ label, value }) => new Option(label, value, false, value === this.wanted)),
    );
    byId('output-controls').hidden = listed.length === 0;
    void this.refresh();
  }

  private async refresh(): Promise<void> {
    const request = ++this.requests;
    const { format } = this;
    if (!format)
      return this.set(undefined, 'Hex, C, XML and more appear here, to copy or download.');
    this.set(undefined, '…');
    try {
      const content = await this.make(format.subject, format.kind);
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
