/**
 * The URI and local-name partitions of one stream (section 7.3), for xsi:type and undeclared
 * attributes. The general coder's also hold prefixes and take events back, at twice the size.
 */

import { limitExceeded, type Limits } from '../common/limits.js';
import type { BitReader } from '../exi/channel/bit-reader.js';
import type { BitWriter } from '../exi/channel/bit-writer.js';
import { bitWidth } from '../exi/channel/widths.js';
import { unassigned } from '../exi/tables/value-bounds.js';
import type { SchemaDefinition } from './definition.js';

export interface Name {
  readonly uri: string;
  readonly local: string;
  /** Counted through the schema's namespaces, and then on. */
  readonly id: number;
  /** For its values; -1 unless they are known to be plain strings. */
  readonly partition: number;
}

interface Namespace {
  readonly uri: string;
  /** The schema's names in it, or their number; and the `id` of the first. */
  readonly declared: readonly string[] | number;
  readonly size: number;
  readonly first: number;
  readonly added: Name[];
  places: Map<string, number> | undefined;
}

/** What a URI or a name counts toward `stringTableSize`, as in the general coder. */
const URI_WEIGHT = 8;
const NAME_WEIGHT = 2;

export class Names {
  private readonly namespaces: Namespace[] = [];
  private addedUris: Map<string, number> | undefined = undefined;
  private count = 0;
  private weight = 0;

  constructor(
    private readonly schema: SchemaDefinition,
    private readonly limits: Readonly<Limits>,
  ) {
    for (const [uri, declared] of schema.names!) this.addNamespace(uri, declared);
  }

  /** `hasUri` says that the event code has told the URI. */
  write(out: BitWriter, uri: string, local: string, hasUri: boolean): Name {
    const at = this.placeOfUri(uri);
    if (!hasUri) out.writeBits(at + 1, bitWidth(this.namespaces.length + 1));
    if (at < 0) out.writeString(uri, 0);
    const namespace = at < 0 ? this.addUri(uri) : this.namespaces[at];
    const place = placeOf(namespace, local);
    if (place >= 0) return this.writeHit(out, namespace, place);
    out.writeString(local, 1);
    return this.addName(namespace, local);
  }

  /** Writes one of the schema's. */
  writeDeclared(out: BitWriter, id: number): void {
    const { namespaces } = this;
    const at = namespaces.findIndex(({ first, size }) => id < first + size);
    out.writeBits(at + 1, bitWidth(namespaces.length + 1));
    this.writeHit(out, namespaces[at], id - namespaces[at].first);
  }

  read(input: BitReader, uri: string | undefined): Name {
    const { namespaces } = this;
    const at =
      uri === undefined
        ? input.readBits(bitWidth(namespaces.length + 1)) - 1
        : this.placeOfUri(uri);
    if (at >= namespaces.length) throw unassigned(input, 'URI', at);
    const namespace =
      at < 0 ? this.addUri(input.readCharacters(input.readUnsigned())) : namespaces[at];
    const length = input.readUnsigned() - 1;
    if (length >= 0) return this.addName(namespace, input.readCharacters(length));
    const count = namespace.size + namespace.added.length;
    const place = input.readBits(bitWidth(count));
    if (place >= count) throw unassigned(input, 'name', place);
    return this.nameAt(namespace, place);
  }

  private writeHit(out: BitWriter, namespace: Namespace, place: number): Name {
    out.writeUnsigned(0);
    out.writeBits(place, bitWidth(namespace.size + namespace.added.length));
    return this.nameAt(namespace, place);
  }

  private placeOfUri(uri: string): number {
    return this.addedUris?.get(uri) ?? this.schema.names!.findIndex(([own]) => own === uri);
  }

  private nameAt(namespace: Namespace, place: number): Name {
    const { declared, size, first, added } = namespace;
    return place < size
      ? this.name(namespace, (declared as string[])[place] ?? '', first + place)
      : added[place - size];
  }

  /** A name shares its partition with the fields that have it. */
  private name({ uri, declared }: Namespace, local: string, id: number): Name {
    const { partitions = [], typedAttributes } = this.schema;
    const isPlain = typeof declared !== 'number' && !typedAttributes?.includes(id);
    const known = partitions.indexOf(id);
    return {
      uri,
      local,
      id,
      partition: !isPlain ? -1 : known < 0 ? partitions.length + id : known,
    };
  }

  private addNamespace(uri: string, declared: Namespace['declared']): Namespace {
    const size = typeof declared === 'number' ? declared : declared.length;
    const namespace = { uri, declared, size, first: this.count, added: [], places: undefined };
    this.count += size;
    this.namespaces.push(namespace);
    return namespace;
  }

  private addUri(uri: string): Namespace {
    this.weigh(URI_WEIGHT);
    (this.addedUris ??= new Map()).set(uri, this.namespaces.length);
    return this.addNamespace(uri, []);
  }

  private addName(namespace: Namespace, local: string): Name {
    this.weigh(NAME_WEIGHT);
    // A peer may spell out a name that the table holds; it is still the same name.
    const place = placeOf(namespace, local);
    const name =
      place < 0 ? this.name(namespace, local, this.count++) : this.nameAt(namespace, place);
    (namespace.places ??= new Map()).set(local, namespace.size + namespace.added.push(name) - 1);
    return name;
  }

  private weigh(weight: number): void {
    if ((this.weight += weight) > this.limits.stringTableSize) {
      throw limitExceeded(this.limits, 'stringTableSize', 'the table of names');
    }
  }
}

function placeOf({ places, declared }: Namespace, local: string): number {
  return places?.get(local) ?? (typeof declared === 'number' ? -1 : declared.indexOf(local));
}
