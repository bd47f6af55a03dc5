import { byId, formatCount } from './dom.js';
import { MAX_EDITABLE } from './files.js';

/** A text area that can also stand for content that is too long to edit. */
export class TextBox {
  private readonly area: HTMLTextAreaElement;
  private readonly placeholder: string;
  private held: string | Uint8Array | undefined;

  constructor(id: string, onEdit: () => void) {
    const area = (this.area = byId<HTMLTextAreaElement>(id));
    this.placeholder = area.placeholder;
    area.addEventListener('input', () => {
      this.hold(undefined, this.placeholder);
      onEdit();
    });
    area.addEventListener('paste', (event) => {
      const text = event.clipboardData?.getData('text/plain') ?? '';
      if (text.length <= MAX_EDITABLE) return;
      event.preventDefault();
      const { value, selectionStart, selectionEnd } = area;
      this.set(value.slice(0, selectionStart) + text + value.slice(selectionEnd), 'Pasted text');
      onEdit();
    });
  }

  get content(): string | Uint8Array {
    return this.held ?? this.area.value;
  }

  get isEmpty(): boolean {
    return this.held === undefined && this.area.value.trim() === '';
  }

  set(content: string | Uint8Array, name = ''): void {
    const isText = typeof content === 'string';
    const isEditable = isText && content.length <= MAX_EDITABLE;
    this.area.value = isEditable ? content : '';
    this.area.scrollTop = 0;
    if (isEditable) return this.hold(undefined, this.placeholder);
    const size = `${formatCount(content.length)} ${isText ? 'characters' : 'bytes'}`;
    this.hold(
      content,
      `${name}: ${size}, loaded but not shown here.\nType or paste to replace it.`,
    );
  }

  setInvalid(isInvalid: boolean): void {
    this.area.setAttribute('aria-invalid', String(isInvalid));
  }

  /** Selects the character at a place, counted from 1. */
  goTo(line: number, column: number): void {
    const { area } = this;
    const before = area.value.split('\n', line - 1);
    const offset = before.reduce((sum, text) => sum + text.length + 1, column - 1);
    area.closest('details')?.setAttribute('open', '');
    // Focusing scrolls to a caret, though not to a selection.
    area.setSelectionRange(offset, offset);
    area.focus();
    area.setSelectionRange(offset, offset + 1);
  }

  private hold(content: string | Uint8Array | undefined, placeholder: string): void {
    this.held = content;
    this.area.placeholder = placeholder;
  }
}
