import { limitExceeded, type Limits } from '../../common/limits.js';
import type { DeclaredNames, DeclaredNamespace, Name } from '../grammar/names.js';

/** Appendix D.2, by the compact identifier of the URI. */
const INITIAL_PREFIXES = ['', 'xml', 'xsi'];

/** What each addition counts toward `stringTableSize`: its memory, in table values. */
export const WEIGHTS = { prefix: 1, name: 2, production: 3, uri: 8, grammar: 48 };

/** One URI with its local-name and prefix partitions. What a schema declares is shared, not copied. */
export class UriEntry {
  readonly prefixes: string[];
  readonly prefixIds = new Map<string, number>();
  readonly added: Name[] = [];
  readonly addedByLocal = new Map<string, Name>();
  private readonly declaredCount: number;

  constructor(
    readonly uri: string,
    readonly id: number,
    private readonly declared?: DeclaredNamespace,
  ) {
    this.declaredCount = declared?.names.length ?? 0;
    this.prefixes = INITIAL_PREFIXES.slice(id, id + 1);
    if (this.prefixes.length > 0) this.prefixIds.set(this.prefixes[0], 0);
  }

  get nameCount(): number {
    return this.declaredCount + this.added.length;
  }

  name(localId: number): Name | undefined {
    return localId < this.declaredCount
      ? this.declared!.names[localId]
      : this.added[localId - this.declaredCount];
  }

  find(local: string): Name | undefined {
    return this.declared?.byLocal.get(local) ?? this.addedByLocal.get(local);
  }
}

/** The URI, prefix and local-name partitions of one stream (section 7.3.1). */
export class NameTable {
  uriCount: number;
  /** Set by a decoder: gets a way to take back each addition, should the event run out of bytes. */
  undoLog: (() => void)[] | undefined = undefined;
  private readonly entries: (UriEntry | undefined)[] = [];
  private readonly byUri = new Map<string, UriEntry>();
  private nextNameId: number;
  private additions = 0;

  constructor(
    readonly declared: DeclaredNames,
    private readonly limits: Readonly<Limits>,
  ) {
    this.uriCount = declared.namespaces.length;
    this.nextNameId = declared.count;
  }

  /** `id` is below `uriCount`. */
  entry(id: number): UriEntry {
    const namespace = this.declared.namespaces[id];
    return (this.entries[id] ??= new UriEntry(namespace.uri, id, namespace));
  }

  findUri(uri: string): UriEntry | undefined {
    const namespace = this.declared.byUri.get(uri);
    return namespace ? this.entry(namespace.id) : this.byUri.get(uri);
  }

  addUri(uri: string): UriEntry {
    const entry = new UriEntry(uri, this.uriCount++);
    this.entries[entry.id] = entry;
    if (!this.byUri.has(uri)) this.byUri.set(uri, entry);
    this.record(WEIGHTS.uri, () => {
      this.uriCount--;
      if (this.byUri.get(uri) === entry) this.byUri.delete(uri);
    });
    return entry;
  }

  addName(entry: UriEntry, local: string): Name {
    // A peer may spell out a name that the table holds; it is still the same name.
    const known = entry.find(local);
    const name = known ?? {
      uri: entry.uri,
      local,
      localId: entry.nameCount,
      id: this.nextNameId++,
    };
    entry.added.push(name);
    if (!known) entry.addedByLocal.set(local, name);
    this.record(WEIGHTS.name, () => {
      entry.added.pop();
      if (known) return;
      entry.addedByLocal.delete(local);
      this.nextNameId--;
    });
    return name;
  }

  addPrefix(entry: UriEntry, prefix: string): void {
    entry.prefixIds.set(prefix, entry.prefixes.push(prefix) - 1);
    this.record(WEIGHTS.prefix, () => entry.prefixIds.delete(entry.prefixes.pop()!));
  }

  /** Learned productions hold memory for the rest of the stream too, so they count as entries. */
  countAddition(weight: number): void {
    this.additions += weight;
    if (this.additions > this.limits.stringTableSize) {
      throw limitExceeded(this.limits, 'stringTableSize', 'the table of names');
    }
  }

  private record(weight: number, undo: () => void): void {
    this.countAddition(weight);
    this.undoLog?.push(() => {
      this.additions -= weight;
      undo();
    });
  }
}
