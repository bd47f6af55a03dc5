import { startOf } from '../../src/inspect/inspection.js';
import { byId, formatCount, reveal, type FindPart } from '../dom.js';
import type { Notice, Page, StreamView, Target } from '../messages.js';
import { announce, showDetail, showTotals } from './detail.js';
import { drawDocument, groupOf, type Group } from './document.js';
import { drawHexdump } from './hexdump.js';

const STEPS: Readonly<Record<string, number>> = {
  ArrowLeft: -1,
  ArrowRight: 1,
  ArrowUp: -1,
  ArrowDown: 1,
};

/** Adds a second panel after the page's own, with `prefix` before each id and each reference to one. */
export function copyStreamPanel(prefix: string): void {
  const copy = byId('stream').cloneNode(true) as HTMLElement;
  for (const node of [copy, ...copy.querySelectorAll('*')]) {
    for (const name of ['id', 'aria-labelledby', 'aria-describedby']) {
      if (node.hasAttribute(name)) node.setAttribute(name, prefix + node.getAttribute(name));
    }
  }
  byId('stream').after(copy);
}

/** The hexdump and the decoded document, with one selection that both show. */
export class StreamPanel {
  private readonly part: FindPart;
  private readonly hexPane: HTMLElement;
  private readonly documentPane: HTMLElement;
  private view!: StreamView;
  private page!: Page;
  private flagged: Group[] = [];
  private pieces: HTMLElement[][] = [];
  private nodes = new Map<Group, HTMLElement>();
  private lit: HTMLElement[] = [];
  /** A place in `page.fields`. Pointing shows another field for a moment. */
  private selected = 0;
  private isKeyHeld = false;

  /** `prefix` starts the ids of its elements. */
  constructor(
    prefix: string,
    private readonly fetchPage: (number: number) => Promise<Page>,
    private readonly onSelect: (target: Target) => void,
  ) {
    this.part = (id) => byId(prefix + id);
    this.hexPane = this.part('hexdump');
    this.documentPane = this.part('document');
    for (const pane of [this.hexPane, this.documentPane]) {
      const onField = (type: string, action: (place: number) => void) =>
        pane.addEventListener(type, ({ target }) => {
          const place = (target as Element).closest<HTMLElement>('[data-field]')?.dataset.field;
          if (place !== undefined) action(Number(place));
        });
      onField('click', (place) => this.select(place));
      onField('pointerover', (place) => this.point(place, pane));
      pane.addEventListener('keydown', (event) => this.onKey(event, pane));
      pane.addEventListener('keyup', () => {
        if (!this.isKeyHeld) return;
        this.isKeyHeld = false;
        this.select(this.selected);
      });
    }
    this.hexPane.parentElement!.addEventListener('pointerleave', () => this.point(this.selected));
    this.part('previous').addEventListener('click', () => this.turn(this.page.number - 1, 0));
    this.part('next').addEventListener('click', () => this.turn(this.page.number + 1, 0));
  }

  show(view: StreamView | undefined, notices: readonly Notice[]): void {
    this.part('stream-body').hidden = !view;
    this.part('no-stream').hidden = !!view;
    this.part('pager').hidden = !view || view.page.count === 1;
    this.part('stream-description').textContent = view?.description ?? '';
    if (!view) return;
    this.view = view;
    this.flagged = notices.flatMap(({ event }) => event ?? []);
    showTotals(this.part, view.totals);
    this.draw(view.page);
    this.mark(this.placeOf(view.field));
  }

  async goTo({ page, field }: Target): Promise<void> {
    if (page !== this.page.number) this.draw(await this.fetchPage(page));
    this.select(this.placeOf(field));
    this.hexPane.focus({ preventScroll: true });
    this.hexPane.scrollIntoView({ block: 'nearest' });
  }

  private draw(page: Page): void {
    this.page = page;
    this.pieces = drawHexdump(this.hexPane, page);
    this.nodes = drawDocument(this.documentPane, page, this.view.options);
    for (const group of this.flagged) this.nodes.get(group)?.classList.add('flagged');
    this.part('page').textContent =
      `Part ${formatCount(page.number + 1)} of ${formatCount(page.count)}`;
    // Unlike `disabled`, this leaves the focus where it is.
    this.part('previous').ariaDisabled = String(page.number === 0);
    this.part('next').ariaDisabled = String(page.number === page.count - 1);
  }

  /** Selects the first field of a page (0) or its last (-1). */
  private async turn(number: number, end: 0 | -1): Promise<void> {
    if (number < 0 || number >= this.page.count) return;
    if (number !== this.page.number) this.draw(await this.fetchPage(number));
    this.select(end === 0 ? 0 : this.page.fields.length - 1);
  }

  private placeOf(index: number): number {
    return Math.max(
      0,
      this.page.fields.findIndex((field) => field.index === index),
    );
  }

  private select(place: number): void {
    this.mark(place);
    // The selection goes into the address, which browsers let change only so often.
    if (this.isKeyHeld) return;
    this.onSelect({ page: this.page.number, field: this.page.fields[place].index });
  }

  private mark(place: number): void {
    this.selected = place;
    this.point(place);
    announce(this.part, this.page.fields[place]);
  }

  /** Marks a field and scrolls to it, though not in the pane that is under the pointer. */
  private point(place: number, pointed?: HTMLElement): void {
    this.light(place);
    // A field that takes no bits has no piece of its own, so the next one stands for it.
    const piece = this.pieces.slice(place).find((own) => own.length > 0)?.[0];
    const node = this.nodes.get(groupOf(this.page.fields[place]));
    if (pointed !== this.hexPane) reveal(this.hexPane, piece ?? this.hexPane.lastElementChild!);
    if (pointed !== this.documentPane) reveal(this.documentPane, node);
  }

  private light(place: number): void {
    const { fields } = this.page;
    const group = groupOf(fields[place]);
    const places = [...fields.keys()].filter((at) => groupOf(fields[at]) === group);
    const node = this.nodes.get(group);
    for (const each of this.lit) each.classList.remove('lit', 'selected');
    this.lit = [...places.flatMap((at) => this.pieces[at]), ...(node ? [node] : [])];
    for (const each of this.lit) each.classList.add('lit');
    for (const piece of this.pieces[place]) piece.classList.add('selected');
    const members = places.map((at) => fields[at]);
    showDetail(this.part, fields[place], members);
  }

  private onKey(event: KeyboardEvent, pane: HTMLElement): void {
    const { key } = event;
    this.isKeyHeld = event.repeat;
    const { number, count } = this.page;
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (Object.hasOwn(STEPS, key)) {
      const step = STEPS[key];
      const isVertical = key === 'ArrowUp' || key === 'ArrowDown';
      const place =
        pane === this.hexPane ? this.stepField(step, isVertical) : this.stepEvent(step, isVertical);
      if (place !== undefined) this.select(place);
      else void this.turn(number + step, step > 0 ? 0 : -1);
    } else if (key === 'Home') void this.turn(0, 0);
    else if (key === 'End') void this.turn(count - 1, -1);
    else if (key === 'PageUp' && count > 1) void this.turn(number - 1, 0);
    else if (key === 'PageDown' && count > 1) void this.turn(number + 1, 0);
    else return;
    event.preventDefault();
  }

  /** The next field, or the one a row away; undefined beyond the page. */
  private stepField(step: number, byRow: boolean): number | undefined {
    const { fields } = this.page;
    const rowBytes = Number(getComputedStyle(this.hexPane).getPropertyValue('--columns'));
    const goal = startOf(fields[this.selected]) + step * rowBytes * 8;
    for (let place = this.selected + step; fields[place]; place += step) {
      const { length } = fields[place];
      const start = startOf(fields[place]);
      if (!byRow || (length > 0 && (step > 0 ? start + length > goal : start <= goal)))
        return place;
    }
    return undefined;
  }

  /** The first field of the next event, or of the next line; undefined beyond the page. */
  private stepEvent(step: number, byLine: boolean): number | undefined {
    const nodes = [...this.nodes.values()];
    const current = this.nodes.get(groupOf(this.page.fields[this.selected])) ?? nodes.at(-1);
    if (!current) return undefined;
    const line = current.parentElement!;
    const nextLine = step > 0 ? line.nextElementSibling : line.previousElementSibling;
    const next = byLine
      ? nextLine?.querySelector<HTMLElement>('.event')
      : nodes[nodes.indexOf(current) + step];
    return next ? Number(next.dataset.field) : undefined;
  }
}
