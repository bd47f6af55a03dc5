import { cached } from '../common/collections.js';
import { XSI_NAMESPACE } from '../exi/events.js';
import { describeProduction } from '../exi/grammar/describe.js';
import type { Name } from '../exi/grammar/names.js';
import { Terminal, type Production } from '../exi/grammar/state.js';
import type { InspectedEvent } from './inspection.js';
import { attributeName } from './wording.js';

interface OpenElement {
  /** The index of its SE event. */
  readonly start: number;
  /** How many children of each name it has had. */
  children?: Map<string, number>;
  isSelfContained?: boolean;
}

/** Follows a document's events as they are read, so that each field can name its place. */
export class EventList {
  readonly events: InspectedEvent[] = [];
  /** The path of each event. */
  readonly paths: (string | undefined)[] = [];
  /** The index of the event whose fields are being read. */
  current: number | undefined = undefined;
  private readonly root: OpenElement = { start: -1 };
  private readonly open: OpenElement[] = [];
  /** For each channel, the events whose values it holds. */
  private readonly channels = new Map<Name, { events: number[]; next: number }>();
  /** A self-contained element adds an SE and an ED that are not part of the document. */
  private repeated: 'SE' | 'ED' | undefined = undefined;

  /** `charge` is told of each event that is added, and of each text. */
  constructor(private readonly charge: (text?: string) => void) {}

  begin(production: Production): void {
    const type = describeProduction(production).slice(0, 2) as InspectedEvent['type'];
    const isRepeat = type === this.repeated;
    this.repeated = undefined;
    if (isRepeat) return;
    this.charge();
    const parent = this.open.at(-1);
    const event: InspectedEvent = { type, depth: this.open.length };
    this.current = this.events.push(event) - 1;
    this.paths.push(parent && this.paths[parent.start]);
    if (type === 'EE') this.endElement(event);
    else if (type === 'SC') {
      parent!.isSelfContained = true;
      this.repeated = 'SE';
    } else if (production.name) this.name(production.name);
    else if (production.terminal === Terminal.XsiNil) {
      this.name({ uri: XSI_NAMESPACE, local: 'nil' });
    }
  }

  /** Later names of an event, such as the value of xsi:type, are passed over. */
  name({ uri, local }: Pick<Name, 'uri' | 'local'>): void {
    const index = this.current!;
    const event = this.events[index];
    if (event.name !== undefined || event.type === 'SC') return;
    event.uri = uri;
    event.name = local;
    const step = event.type === 'AT' ? `@${attributeName(event)}` : this.startElement(index, local);
    const path = `${this.paths[index] ?? ''}/${step}`;
    this.charge(path);
    this.paths[index] = path;
  }

  content(strings: readonly string[]): void {
    const event = this.events[this.current!];
    const hasName = event.type === 'NS' || event.type === 'PI' || event.type === 'DT';
    if (hasName) event.name = strings[0];
    const value = strings.slice(hasName ? 1 : 0).filter((text) => text !== '');
    event.value = value.join(' ');
    this.charge(event.value);
  }

  defer(channel: Name): void {
    delete this.events[this.current!].value;
    cached(this.channels, channel, () => ({ events: [], next: 0 })).events.push(this.current!);
  }

  resume(channel: Name): void {
    const waiting = this.channels.get(channel)!;
    this.current = waiting.events[waiting.next++];
  }

  /** Returns its step in a path. */
  private startElement(start: number, local: string): string {
    const siblings = ((this.open.at(-1) ?? this.root).children ??= new Map());
    const position = (siblings.get(local) ?? 0) + 1;
    siblings.set(local, position);
    this.open.push({ start });
    return position === 1 ? local : `${local}[${position}]`;
  }

  private endElement(event: InspectedEvent): void {
    const { start, isSelfContained } = this.open.pop()!;
    const { depth, uri, name } = this.events[start];
    Object.assign(event, { depth, uri, name });
    if (isSelfContained) this.repeated = 'ED';
  }
}
