import { counted } from '../src/common/errors.js';
import { Controls } from './controls.js';
import { button, byId, element } from './dom.js';
import { acceptFiles, inputOf, sortFiles, type PickedFile } from './files.js';
import { History } from './history.js';
import {
  BLANK,
  isBlank,
  PASTED_SCHEMA,
  type Analysis,
  type Box,
  type Content,
  type Input,
  type NamedContent,
  type Notice,
  type Side,
  type View,
  type Work,
} from './messages.js';
import { addSchemas } from './schema-files.js';
import { TextBox } from './text-box.js';

const TYPING_PAUSE_MS = 150;
const MAX_NAMED = 5;

interface InputListener {
  /** What is shown is out of date; `onChange` or `onFailure` follows. */
  onStale(): void;
  /** `notices` are about the files that have just been opened, and a `view` comes from a link. */
  onChange(work: Work, notices: Notice[], view?: View): void;
  onFailure(error: unknown): void;
}

function namesOf(files: PickedFile[]): string {
  const rest = files.length > MAX_NAMED ? ` and ${files.length - MAX_NAMED} more` : '';
  return (
    files
      .slice(0, MAX_NAMED)
      .map(({ path }) => path)
      .join(', ') + rest
  );
}

/** Whether an edit leaves each message at its number. */
function keepsNumbers(before: Input, after: Input): boolean {
  if (typeof before !== 'string' || typeof after !== 'string') return false;
  return after.startsWith(before) || after.split('\n').length === before.split('\n').length;
}

/** Holds the user's work: the text boxes, options and schema files. */
export class InputPanel {
  readonly boxes = {
    input: new TextBox('input', (run) => this.typed('input', run)),
    other: new TextBox('other', (run) => this.typed('other', run)),
    schema: new TextBox('schema', (run) => this.typed('schema', run)),
  };
  private readonly controls = new Controls(
    (run) => this.edited({}, run),
    (settings) => this.change({ settings }),
  );
  private readonly examples = EXAMPLES.map(({ label, text }) =>
    button(label, 'chip', () => this.change({ ...BLANK, input: text })),
  );
  private readonly history = new History<Work>(BLANK);
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly listener: InputListener) {
    byId('examples').append(...this.examples);
    byId('clear').addEventListener('click', () => this.change(BLANK));
    byId('undo').addEventListener('click', () => this.step(-1));
    byId('redo').addEventListener('click', () => this.step(1));
    byId('compare').addEventListener('click', () => {
      const isComparing = !this.work.isComparing;
      this.change(isComparing ? { isComparing, message: undefined } : { isComparing });
      if (isComparing) byId('other').focus();
    });
    byId('remove-schemas').addEventListener('click', () =>
      this.change({ schemaFiles: [], pastedSchema: '' }),
    );
    // A text box's own undo knows nothing of what the page has put into it.
    addEventListener('keydown', (event) => {
      const key = event.key?.toLowerCase();
      const isRedo = key === 'y' && event.ctrlKey;
      if (event.altKey || !(isRedo || (key === 'z' && (event.ctrlKey || event.metaKey)))) return;
      event.preventDefault();
      this.step(isRedo || event.shiftKey ? 1 : -1);
    });
    acceptFiles((files, side) => void this.load(files, side).catch(listener.onFailure));
  }

  get work(): Work {
    return this.history.current;
  }

  get hasWork(): boolean {
    return this.work !== BLANK;
  }

  /** What the page opens with is no step to undo. */
  restore(work: Work, view?: View): void {
    if (this.hasWork) this.history.add(work);
    else this.history.current = work;
    this.show([], view);
  }

  /** Makes a step that can be undone. */
  change(changes: Partial<Work>, notices?: Notice[]): void {
    this.history.add({ ...this.work, ...changes });
    this.show(notices);
  }

  selectMessage(message: number): void {
    this.history.current = { ...this.work, message };
  }

  /** Puts files into one of the two inputs. */
  async open(files: PickedFile[], side: Side, changes: Partial<Work> = {}, notices?: Notice[]) {
    const chosen = side === 'input' ? {} : this.work.chosen;
    this.change({ ...changes, [side]: await inputOf(files), message: undefined, chosen }, notices);
  }

  /** Says which files are main schemas, and which of them was used. */
  showSchemas({ mains, schemaName }: Analysis): void {
    this.controls.showAutomatic(schemaName);
    const { schemaFiles } = this.work;
    const isMain = ({ name }: NamedContent) => Number(mains.includes(name));
    const items = [...schemaFiles]
      .sort((a, b) => isMain(b) - isMain(a))
      .map((file) => {
        const others = schemaFiles.filter((each) => each !== file);
        const remove = button('×', 'remove', () => this.change({ schemaFiles: others }));
        remove.ariaLabel = `Remove ${file.name}`;
        const name = isMain(file) ? element('b', '', file.name) : file.name;
        return element('li', '', name, remove);
      });
    byId('schema-files').replaceChildren(...items);
  }

  private step(direction: -1 | 1): void {
    if (!this.history.canStep(direction)) return;
    this.history.step(direction);
    this.show();
  }

  private show(notices?: Notice[], view?: View): void {
    const { boxes, work } = this;
    boxes.input.set(work.input);
    boxes.other.set(work.other);
    boxes.schema.set(work.pastedSchema);
    byId('other-section').hidden = !work.isComparing;
    byId('compare').ariaPressed = String(work.isComparing);
    byId('input-label').textContent = work.isComparing ? 'Input A' : 'Input';
    this.listSchemas(work.pastedSchema);
    this.controls.settings = work.settings;
    // The choice of a schema that is gone has fallen back to automatic.
    this.history.current = { ...work, settings: this.controls.settings };
    this.showSteps();
    this.submit(notices, view);
  }

  /** Unlike `disabled`, this leaves the focus where it is. */
  private showSteps(): void {
    byId('undo').ariaDisabled = String(!this.history.canStep(-1));
    byId('redo').ariaDisabled = String(!this.history.canStep(1));
  }

  private listSchemas(pasted: Content): void {
    const names = this.work.schemaFiles.map(({ name }) => name);
    if (!isBlank(pasted)) names.push(PASTED_SCHEMA);
    this.controls.listSchemas(names);
    byId('loaded-schemas').textContent =
      names.length > 1 ? counted(names.length, 'file') : (names[0] ?? '');
    byId('remove-schemas').hidden = names.length === 0;
  }

  private async load(picked: Promise<PickedFile[]>, side: Side): Promise<void> {
    this.listener.onStale();
    const { schemas, documents, areSamples } = await sortFiles(await picked);
    const notices: Notice[] = [];
    const changes = { schemaFiles: addSchemas(this.work.schemaFiles, schemas, notices) };
    if (documents.length === 0) return this.change(changes, notices);
    const held = this.work[side];
    const isFree = held === '' || EXAMPLES.some(({ text }) => text === held);
    if (isFree || !areSamples) return this.open(documents, side, changes, notices);
    // Whoever brings a folder of schemas most often means them for the input that is there.
    const message = `the input stays as it was, though the folder also holds ${namesOf(documents)}`;
    const label = `Open ${documents.length > 1 ? `the ${documents.length} files` : documents[0].path}`;
    notices.push({ severity: 'warning', message, remedies: [{ label, files: documents }], side });
    this.change(changes, notices);
  }

  private typed(box: Box, run: string | undefined): void {
    const { content } = this.boxes[box];
    if (box === 'schema') {
      this.listSchemas(content as Content);
      return this.edited({ pastedSchema: content as Content }, run);
    }
    const isRenumbered = box === 'input' && !keepsNumbers(this.work.input, content);
    // A comparison goes to the first pair that differs.
    const message = isRenumbered || this.work.isComparing ? undefined : this.work.message;
    this.edited({ [box]: content, message, ...(isRenumbered && { chosen: {} }) }, run);
  }

  private edited(changes: Partial<Work>, run: string | undefined): void {
    this.history.add({ ...this.work, ...changes, settings: this.controls.settings }, run);
    this.showSteps();
    this.listener.onStale();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.submit(), TYPING_PAUSE_MS);
  }

  private submit(notices: Notice[] = [], view?: View): void {
    clearTimeout(this.timer);
    const { work } = this;
    this.examples.forEach(
      (chip, index) => (chip.ariaPressed = String(EXAMPLES[index].text === work.input)),
    );
    this.listener.onChange(work, notices, view);
  }
}
