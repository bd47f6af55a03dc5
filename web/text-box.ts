import { sum } from '../src/common/collections.js';
import { byId, formatCount } from './dom.js';
import { MAX_EDITABLE } from './files.js';
import type { Input } from './messages.js';

function describe(held: Input): string {
  if (!Array.isArray(held)) {
    return `${formatCount(held.length)} ${typeof held === 'string' ? 'characters' : 'bytes'}`;
  }
  if (held.length > 1) return `${formatCount(held.length)} files`;
  return `${held[0].name}: ${describe(held[0].content)}`;
}

/** How many characters two texts have in common at their ends. */
function commonEnd(one: string, other: string): number {
  let length = 0;
  while (length < one.length && one.at(-1 - length) === other.at(-1 - length)) length++;
  return length;
}

/** A text area that can also stand for files, and for content that is too long to edit. */
export class TextBox {
  private readonly area: HTMLTextAreaElement;
  private readonly placeholder: string;
  private held: Input | undefined;
  private length = 0;

  /** Keys that each add a character are one `run`, and so are keys that each delete one. */
  constructor(id: string, onEdit: (run?: string) => void) {
    const area = (this.area = byId<HTMLTextAreaElement>(id));
    this.placeholder = area.placeholder;
    area.addEventListener('input', (event) => {
      const growth = area.value.length - this.length;
      const isKey = Math.abs(growth) === 1 && !/From|By/.test((event as InputEvent).inputType);
      this.hold(undefined);
      onEdit(isKey ? `${id} ${growth}` : undefined);
    });
    area.addEventListener('paste', (event) => {
      const text = event.clipboardData?.getData('text/plain') ?? '';
      if (text.length <= MAX_EDITABLE) return;
      event.preventDefault();
      const { value, selectionStart, selectionEnd } = area;
      this.set(value.slice(0, selectionStart) + text + value.slice(selectionEnd));
      onEdit();
    });
  }

  get content(): Input {
    return this.held ?? this.area.value;
  }

  set(content: Input): void {
    if (content === this.content) return;
    const { area } = this;
    const before = area.value;
    const isEditable = typeof content === 'string' && content.length <= MAX_EDITABLE;
    area.value = isEditable ? content : '';
    this.hold(isEditable ? undefined : content);
    // After an undo from the keyboard, typing goes on where the text changed.
    const caret = area.matches(':focus') ? this.length - commonEnd(area.value, before) : 0;
    area.setSelectionRange(caret, caret);
    if (caret === 0) area.scrollTop = 0;
  }

  setInvalid(isInvalid: boolean): void {
    this.area.setAttribute('aria-invalid', String(isInvalid));
  }

  /** Selects the character at a place, counted from 1. */
  goTo(line: number, column: number): void {
    const { area } = this;
    const before = area.value.split('\n', line - 1);
    const offset = sum(before.map((text) => text.length + 1)) + column - 1;
    area.closest('details')?.setAttribute('open', '');
    // Focusing scrolls to a caret, though not to a selection.
    area.setSelectionRange(offset, offset);
    area.focus();
    area.setSelectionRange(offset, offset + 1);
  }

  private hold(content: Input | undefined): void {
    this.held = content;
    this.length = this.area.value.length;
    this.area.placeholder =
      content === undefined
        ? this.placeholder
        : `${describe(content)}, loaded but not shown here.\nTyping or pasting replaces that, and Undo brings it back.`;
  }
}
