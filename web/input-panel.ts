import { button, byId } from './dom.js';
import { loadFile, mainSchemaFirst } from './files.js';
import type { Job, SchemaFile } from './messages.js';
import { TextBox } from './text-box.js';

const TYPING_PAUSE_MS = 150;

export interface InputListener {
  /** What is shown is out of date; `onChange` or `onFailure` follows. */
  onStale(): void;
  /** `job` is undefined when there is no input. */
  onChange(job: Job | undefined): void;
  onFailure(error: unknown): void;
}

/** The text boxes, examples, options and dropped files. */
export class InputPanel {
  readonly boxes = {
    input: new TextBox('input', () => this.edited()),
    schema: new TextBox('schema', () => this.edited()),
  };
  private readonly options = byId<HTMLFormElement>('options');
  private readonly examples = EXAMPLES.map(({ label }, index) =>
    button(label, 'chip', () => this.showExample(index)),
  );
  private imports: SchemaFile[] = [];
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly listener: InputListener) {
    byId('examples').append(...this.examples);
    this.options.addEventListener('change', () => this.submit());
    byId('clear').addEventListener('click', () => this.showExample(undefined));
    const picker = byId<HTMLInputElement>('picker');
    byId('open').addEventListener('click', () => picker.click());
    picker.addEventListener('change', () => {
      this.load([...picker.files!]).catch(listener.onFailure);
      picker.value = '';
    });
    this.acceptDrops();
  }

  /** Undefined clears the input. */
  showExample(index: number | undefined): void {
    this.boxes.input.set(index === undefined ? '' : EXAMPLES[index].text);
    this.setSchemas([]);
    this.options.querySelector<HTMLSelectElement>('[name=dialect]')!.value = 'rfc8428';
    this.markExample(index);
    this.submit();
  }

  private acceptDrops(): void {
    const hasFiles = ({ dataTransfer }: DragEvent) => dataTransfer?.types.includes('Files');
    const showTarget = (isShown: boolean) => document.body.classList.toggle('dropping', isShown);
    addEventListener('dragover', (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      showTarget(true);
    });
    addEventListener('dragleave', ({ relatedTarget }) => relatedTarget ?? showTarget(false));
    addEventListener('drop', (event) => {
      showTarget(false);
      if (!hasFiles(event)) return;
      event.preventDefault();
      this.load([...event.dataTransfer!.files]).catch(this.listener.onFailure);
    });
  }

  private async load(files: File[]): Promise<void> {
    this.listener.onStale();
    const loaded = await Promise.all(files.map(loadFile));
    const schemas = loaded.filter(({ isSchema }) => isSchema);
    const inputs = loaded.filter(({ isSchema }) => !isSchema);
    if (inputs.length > 1) throw new Error('give one document at a time, with any number of XSDs');
    if (schemas.length > 0) this.setSchemas(mainSchemaFirst(schemas));
    if (inputs.length > 0) {
      this.boxes.input.set(inputs[0].content, inputs[0].name);
      this.markExample(undefined);
    }
    this.submit();
  }

  private setSchemas([main, ...imports]: SchemaFile[]): void {
    this.boxes.schema.set(main?.content ?? '', main?.name);
    this.imports = imports;
    const names = imports.map(({ name }) => name).join(', ');
    byId('imports').textContent = names && `Also loaded, for imports: ${names}`;
    byId<HTMLDetailsElement>('schema-section').open = main !== undefined;
  }

  private markExample(index: number | undefined): void {
    this.examples.forEach((chip, at) => chip.setAttribute('aria-pressed', String(at === index)));
  }

  private edited(): void {
    this.listener.onStale();
    this.markExample(undefined);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.submit(), TYPING_PAUSE_MS);
  }

  private submit(): void {
    clearTimeout(this.timer);
    const { input, schema } = this.boxes;
    if (input.isEmpty) return this.listener.onChange(undefined);
    const chosen = Object.fromEntries(new FormData(this.options));
    this.listener.onChange({
      input: input.content,
      schemas: schema.isEmpty ? [] : [{ name: '', content: schema.content }, ...this.imports],
      layout: chosen.layout as Job['layout'],
      strict: chosen.strict === 'auto' ? undefined : chosen.strict === 'on',
      dialect: chosen.dialect as Job['dialect'],
    });
  }
}
