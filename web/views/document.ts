import { element } from '../dom.js';
import type { Page, ShownEvent, ShownField } from '../messages.js';

const MAX_INDENT = 12;

/** Fields that belong together: those of one event, or of the header, or the undecoded rest. */
export type Group = number | 'header' | 'undecoded' | undefined;

export function groupOf({ event, category }: ShownField): Group {
  return category === 'header' || category === 'undecoded' ? category : event;
}

function partsOf(event: ShownEvent, isEmptyTag: boolean): (Node | string)[] {
  const { type, name = '…', value, number = value } = event;
  const plain = number === value ? [] : [' ', element('span', 'number', number!)];
  const text = element('span', 'text', value ?? '…');
  const named = (label: string) => element('span', 'name', label);
  switch (type) {
    case 'SE':
      return ['<', element('span', 'tag', name)];
    case 'EE':
      return isEmptyTag ? ['/>'] : ['</', element('span', 'tag', name), '>'];
    case 'AT':
      return [named(name), '="', text, '"', ...plain];
    case 'NS':
      return [named(name ? `xmlns:${name}` : 'xmlns'), '="', text, '"'];
    case 'CH':
      return [text, ...plain];
    case 'CM':
      return ['<!--', text, '-->'];
    case 'PI':
      return ['<?', named(name), ' ', text, '?>'];
    case 'DT':
      return ['<!DOCTYPE ', named(name), ' ', text, '>'];
    case 'ER':
      return ['&', text, ';'];
    case 'SC':
      return [element('em', '', 'self-contained')];
    case 'ED':
      return [element('em', '', 'end of document')];
  }
}

/** Draws the page's events as XML. Returns the node of each group, which has `data-field` too. */
export function drawDocument(pane: HTMLElement, page: Page, options: string) {
  const firstFields = new Map<Group, number>();
  for (const [place, field] of page.fields.entries()) {
    // An event that takes no bits has nothing better to point at than its empty code.
    const known = firstFields.get(groupOf(field));
    if (known === undefined || (page.fields[known].length === 0 && field.length > 0)) {
      firstFields.set(groupOf(field), place);
    }
  }
  const nodes = new Map<Group, HTMLElement>();
  const node = (group: Group, parts: (Node | string)[]) => {
    const made = element('span', 'event', ...parts);
    made.dataset.field = String(firstFields.get(group));
    nodes.set(group, made);
    return made;
  };
  const lines: HTMLElement[] = [];
  const newLine = (depth: number) => {
    const line = element('div', 'line');
    line.style.setProperty('--depth', String(Math.min(depth, MAX_INDENT)));
    lines.push(line);
    return line;
  };
  const remark = (group: Group, text: string) => {
    if (firstFields.has(group)) newLine(0).append(node(group, [element('em', '', text)]));
  };

  remark('header', options ? `header: ${options}` : 'header');
  let isInTag = false;
  let previous: ShownEvent | undefined;
  for (const event of page.events) {
    const { type, depth, index } = event;
    const follows = previous?.index === index - 1;
    const isTagPart = type === 'AT' || type === 'NS' || type === 'SC';
    const isEmptyTag = follows && isInTag && type === 'EE';
    if (follows && isInTag && !isTagPart && !isEmptyTag) lines.at(-1)!.append('>');
    const isInline = type === 'CH' ? isInTag : type === 'EE' && previous?.type === 'CH';
    const line = follows && (isTagPart || isEmptyTag || isInline) ? lines.at(-1)! : newLine(depth);
    if (isTagPart && follows) line.append(' ');
    line.append(node(index, partsOf(event, isEmptyTag)));
    isInTag = type === 'SE' || isTagPart;
    previous = event;
  }
  remark('undecoded', 'decoding stops here');
  nodes.get('undecoded')?.classList.add('flagged');
  pane.replaceChildren(...lines);
  return nodes;
}
