import { counted } from '../src/common/errors.js';
import { Controls } from './controls.js';
import { button, byId, element } from './dom.js';
import { droppedFiles, loadFiles, type PickedFile } from './files.js';
import {
  PASTED_SCHEMA,
  type Analysis,
  type Choice,
  type NamedContent,
  type Side,
  type Work,
} from './messages.js';
import { TextBox } from './text-box.js';

const TYPING_PAUSE_MS = 150;
const MAX_UNDO = 20;
const BLANK: Work = { input: '', schemaFiles: [], pastedSchema: '', settings: {}, message: 0 };

/** What the page opens with. */
export const FIRST_SHOWN: Work = {
  ...BLANK,
  input: EXAMPLES.find(({ isFirstShown }) => isFirstShown)!.text,
};

interface InputListener {
  /** What is shown is out of date; `onChange` or `onFailure` follows. */
  onStale(): void;
  onChange(work: Work): void;
  onFailure(error: unknown): void;
}

/** Holds the user's work: the text boxes, options and schema files. */
export class InputPanel {
  readonly boxes = {
    input: new TextBox('input', () => this.edited({ message: 0 })),
    other: new TextBox('other', () => this.edited()),
    schema: new TextBox('schema', () => this.edited()),
  };
  choice: Choice = { message: 0 };
  private readonly controls = new Controls(
    () => this.edited(),
    (settings) => this.change({ settings }),
  );
  private readonly examples = EXAMPLES.map(({ label, text }) =>
    button(label, 'chip', () => this.replace({ ...BLANK, input: text })),
  );
  private schemaFiles: NamedContent[] = [];
  /** What was there before each step that the text boxes' own undo cannot take back. */
  private readonly earlier: Work[] = [];
  private isEditedSince = false;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly listener: InputListener) {
    byId('examples').append(...this.examples);
    byId('clear').addEventListener('click', () => this.replace(BLANK));
    byId('undo').addEventListener('click', () => this.undo());
    byId('compare').addEventListener('click', () => {
      if (this.work.other !== undefined) return this.change({ other: undefined });
      this.show({ ...this.work, other: '' });
      byId('other').focus();
    });
    byId('remove-schemas').addEventListener('click', () =>
      this.change({ schemaFiles: [], pastedSchema: '' }),
    );
    addEventListener('keydown', (event) => {
      const isUndo = event.key === 'z' && (event.ctrlKey || event.metaKey) && !event.shiftKey;
      if (!isUndo || this.isEditedSince || this.earlier.length === 0) return;
      event.preventDefault();
      this.undo();
    });
    this.acceptPicks('open', 'picker');
    this.acceptPicks('open-folder', 'folder-picker');
    this.acceptDrops();
  }

  get work(): Work {
    const { input, other, schema } = this.boxes;
    return {
      input: input.content,
      other: byId('other-section').hidden ? undefined : other.content,
      schemaFiles: this.schemaFiles,
      pastedSchema: schema.content,
      settings: this.controls.settings,
      ...this.choice,
    };
  }

  /** `name` is that of a file whose content may be too long to show. */
  replace(work: Work, name?: string): void {
    if (this.earlier.push(this.work) > MAX_UNDO) this.earlier.shift();
    this.show(work, name);
  }

  change(changes: Partial<Work>, name?: string): void {
    this.replace({ ...this.work, ...changes }, name);
  }

  /** Says which files are main schemas, and which of them was used. */
  showSchemas({ mains, schemaName }: Analysis): void {
    this.controls.showAutomatic(schemaName);
    const isMain = ({ name }: NamedContent) => Number(mains.includes(name));
    const items = [...this.schemaFiles]
      .sort((a, b) => isMain(b) - isMain(a))
      .map((file) => {
        const others = this.schemaFiles.filter((each) => each !== file);
        const remove = button('×', 'remove', () => this.change({ schemaFiles: others }));
        remove.ariaLabel = `Remove ${file.name}`;
        const name = isMain(file) ? element('b', '', file.name) : file.name;
        return element('li', '', name, remove);
      });
    byId('schema-files').replaceChildren(...items);
  }

  private undo(): void {
    this.show(this.earlier.pop()!);
  }

  show(work: Work, name?: string): void {
    const { input, other, schema } = this.boxes;
    input.set(work.input, name);
    other.set(work.other ?? '', name);
    schema.set(work.pastedSchema);
    byId('other-section').hidden = work.other === undefined;
    byId('compare').ariaPressed = String(work.other !== undefined);
    byId('input-label').textContent = work.other === undefined ? 'Input' : 'Input A';
    byId('undo').hidden = this.earlier.length === 0;
    this.schemaFiles = work.schemaFiles;
    this.choice = { message: work.message, preferred: work.preferred };
    this.isEditedSince = false;
    this.listSchemas();
    this.controls.settings = work.settings;
    this.submit();
  }

  private listSchemas(): void {
    const names = this.schemaFiles.map(({ name }) => name);
    if (this.boxes.schema.content.length > 0) names.push(PASTED_SCHEMA);
    this.controls.listSchemas(names);
    byId('loaded-schemas').textContent =
      names.length > 1 ? counted(names.length, 'file') : (names[0] ?? '');
    byId('remove-schemas').hidden = names.length === 0;
  }

  private acceptPicks(opener: string, id: string): void {
    const picker = byId<HTMLInputElement>(id);
    byId(opener).addEventListener('click', () => picker.click());
    picker.addEventListener('change', () => {
      const files = [...picker.files!].map((file) => ({
        path: file.webkitRelativePath || file.name,
        file,
      }));
      this.load(files, 'input').catch(this.listener.onFailure);
      picker.value = '';
    });
  }

  private acceptDrops(): void {
    const hasFiles = ({ dataTransfer }: DragEvent) => dataTransfer?.types.includes('Files');
    const sideOf = ({ target }: DragEvent) =>
      (target as Element).id === 'other' ? 'other' : 'input';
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
      this.load(droppedFiles(event.dataTransfer!), sideOf(event)).catch(this.listener.onFailure);
    });
  }

  /** Schemas add up; only a file of the same name is replaced. */
  private async load(files: PickedFile[] | Promise<PickedFile[]>, side: Side): Promise<void> {
    this.listener.onStale();
    const { schemas, input } = await loadFiles(await files);
    const kept = this.schemaFiles.filter(({ name }) => schemas.every((each) => each.name !== name));
    const changes: Partial<Work> = { schemaFiles: [...kept, ...schemas] };
    if (input) changes[side] = input.content;
    if (input && side === 'input') Object.assign(changes, { message: 0, preferred: undefined });
    this.change(changes, input?.name);
  }

  private edited(choice = this.choice): void {
    this.choice = choice;
    this.isEditedSince = true;
    this.listener.onStale();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.listSchemas();
      this.submit();
    }, TYPING_PAUSE_MS);
  }

  private submit(): void {
    clearTimeout(this.timer);
    const { work } = this;
    this.examples.forEach(
      (chip, index) => (chip.ariaPressed = String(EXAMPLES[index].text === work.input)),
    );
    this.listener.onChange(work);
  }
}
