/** Who sent a pack, and the templates that put that into names, topics and headers. */

import { quote } from '../common/errors.js';
import type { Profile } from '../senml/options.js';
import { NameChecker } from '../senml/rules/names.js';
import { badSetting } from './operator.js';

export interface Origin {
  /** The IP address that the pack came from. */
  readonly address: string;
  /** What follows `/senml/` in the request's path. */
  readonly path?: string;
  readonly query: URLSearchParams;
  /** The name of the OSCORE key that protected the request. */
  readonly sender?: string;
}

const PART = /\{(path|address|sender|query:[^{}]+)\}/;
const QUERY = 'query:';
/** As much as one CoAP option holds. */
const MAX_PART_LENGTH = 255;
/** Controls, what was not UTF-8, and segments that mean something in a path. */
const NOT_TEXT = /[\p{Cc}\ufffd]|(?:^|\/)\.{0,2}(?:\/|$)/u;

/** Without the zone of a link-local address, or the wrapping of IPv4 on an IPv6 socket. */
export function plainAddress(address: string): string {
  return address.replace(/^::ffff:(?=\d+\.)|%.*/g, '');
}

/** A URL has an IPv6 address in brackets, and a socket takes it without. */
export function withoutBrackets(host: string): string {
  return host.replace(/^\[(.*)\]$/, '$1');
}

function valuesOf(part: string, origin: Origin): string[] {
  if (part.startsWith(QUERY)) return origin.query.getAll(part.slice(QUERY.length));
  const value = origin[part as 'path' | 'address' | 'sender'];
  return value === undefined ? [] : [value];
}

/** Percent-encodes all that could mean something in a topic, a URL or a header. */
function escapePart(value: string, part: string): string {
  const escaped = encodeURIComponent(value).replaceAll('%3A', ':');
  return part === 'path' ? escaped.replaceAll('%2F', '/') : escaped;
}

function isSendersChoice(part: string): boolean {
  return part === 'path' || part.startsWith(QUERY);
}

/** Text with `{path}`, `{address}`, `{sender}` and `{query:NAME}` in it. */
export class Template {
  readonly parts: string[];
  /** What stands before each part, and after the last. */
  private readonly texts: string[];

  /** `expand` is applied to the text around the parts. */
  constructor(text: string, expand = (literal: string) => literal) {
    const pieces = text.split(PART);
    this.parts = pieces.filter((_, index) => index % 2 === 1);
    this.texts = pieces.filter((_, index) => index % 2 === 0).map(expand);
  }

  /** Why the request cannot fill the template. */
  problemWith(origin: Origin): string | undefined {
    for (const part of this.parts) {
      const [value, another] = valuesOf(part, origin);
      if (!value) return `the request lacks {${part}}`;
      if (another !== undefined) return `the request has {${part}} twice`;
      if (isSendersChoice(part) && (value.length > MAX_PART_LENGTH || NOT_TEXT.test(value))) {
        return `{${part}} cannot be ${quote(value)}`;
      }
    }
    return undefined;
  }

  fill(origin: Origin, escape = escapePart): string {
    return this.parts.reduce(
      (text, part, index) => text + escape(valuesOf(part, origin)[0], part) + this.texts[index + 1],
      this.texts[0],
    );
  }

  protected textAfter(index: number): string {
    return this.texts[index + 1];
  }
}

/** A word behind a brace that is no part can only be a misspelt one. */
export function refuseUnknownParts(text: string): string {
  const unknown = /\{\s*[a-z][\w-]*(?:[^{}]*\})?/i.exec(
    text.replace(new RegExp(PART, 'g'), ''),
  )?.[0];
  if (unknown === undefined) return text;
  const known = '{path}, {query:NAME}, {address} or {sender}';
  throw badSetting(`${quote(unknown)} is unknown; use ${known}`);
}

/** The start of every name. With `{sender}` in it, it keeps the names of devices apart. */
export class NamePrefix extends Template {
  private readonly senderIndex = this.parts.indexOf('sender');
  /** The parts that a device could fill with the name of another, and what ends each. */
  private readonly fences = this.parts.flatMap((part, index) =>
    index < this.senderIndex && isSendersChoice(part)
      ? [{ part, end: this.textAfter(index).charAt(0) }]
      : [],
  );

  constructor(text: string, profile?: Profile) {
    super(text, refuseUnknownParts);
    const names = new NameChecker(profile);
    const problem = text && names.check(text.replace(new RegExp(PART, 'g'), 'x'));
    if (problem) {
      throw badSetting(`the name prefix spoils every name: ${problem.message}`);
    }
    const open = this.fences.find(({ end }) => end === '');
    if (open === undefined) return;
    const reason = `the name prefix needs a separator after {${open.part}}, or a device could write under another's name`;
    throw badSetting(reason);
  }

  override problemWith(origin: Origin): string | undefined {
    const crossed = this.fences.find(({ part, end }) => valuesOf(part, origin)[0]?.includes(end));
    return crossed ? `{${crossed.part}} cannot hold "${crossed.end}"` : super.problemWith(origin);
  }

  /** Nothing is escaped: a character that a name cannot have gets the pack refused. */
  override fill(origin: Origin): string {
    return super.fill(origin, (value) => value);
  }

  /** Two senders of which the first could continue its prefix into that of the second. */
  findOverlap(senders: string[]): [string, string] | undefined {
    if (this.senderIndex < 0) return undefined;
    const end = this.textAfter(this.senderIndex);
    const starts = senders.map((sender) => sender + end).sort();
    const index = starts.findIndex((start, at) => starts[at + 1]?.startsWith(start));
    const senderAt = (at: number) => starts[at].slice(0, starts[at].length - end.length);
    return index < 0 ? undefined : [senderAt(index), senderAt(index + 1)];
  }
}
