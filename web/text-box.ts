import { sum } from '../src/common/collections.js';
import { byId, formatCount } from './dom.js';
import { MAX_EDITABLE } from './files.js';
import type { Content } from './messages.js';

/** A text area that can also stand for content that is too long to edit. */
export class TextBox {
  private readonly area: HTMLTextAreaElement;
  private readonly placeholder: string;
  private held: Content | undefined;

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

  /** White space alone counts as nothing. */
  get content(): Content {
    return this.held ?? (this.area.value.trim() === '' ? '' : this.area.value);
  }

  set(content: Content, name = 'The input'): void {
    if (content === this.content) return;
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
    const offset = sum(before.map((text) => text.length + 1)) + column - 1;
    area.closest('details')?.setAttribute('open', '');
    // Focusing scrolls to a caret, though not to a selection.
    area.setSelectionRange(offset, offset);
    area.focus();
    area.setSelectionRange(offset, offset + 1);
  }

  private hold(content: Content | undefined, placeholder: string): void {
    this.held = content;
    this.area.placeholder = placeholder;
  }
}
