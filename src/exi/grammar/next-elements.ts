/**
 * The elements that may come next in a content model, in event-code order. A sequence of n optional
 * elements has n states of up to n elements each, so states hold slices of lists that they share.
 */

import { append, cached, sum } from '../../common/collections.js';
import { checkStepSize, type ContentModel, type Place, type Span } from './content-model.js';
import type { Name } from './names.js';
import type { GroupData, ParticleData } from './schema-data.js';
import type { NamedElement, SchemaIndex } from './schema-index.js';

/** What the particles of a group start with, from one required particle to the next. */
interface Stretch {
  /** Each with the index of the particle that it starts. */
  readonly elements: (NamedElement & { readonly particle: number })[];
  /** Where each particle's elements begin, and where the last one's end. */
  readonly offsets: Map<number, number>;
  readonly positions: Map<Name, number[]>;
  /** The names that have several positions. */
  readonly repeated: Set<Name>;
  /** The particles that start with a wildcard. */
  readonly wildcards: number[];
}

interface Slice {
  readonly stretch: Stretch;
  readonly from: number;
  readonly to: number;
}

/** The spans within one group, and the groups in it that have spans of their own. */
interface Branch {
  readonly group: GroupData;
  readonly spans: { from: number; to: number }[];
  readonly inner: Map<number, Branch>;
}

/** Slices as one list. Particles that match the same name share the place of the first. */
class ElementList {
  readonly length: number;
  /** The positions, in the slices end to end, of names that came before. */
  private readonly skipped: number[];

  /** No name but those in `suspects` can be there twice. */
  constructor(
    private readonly slices: readonly Slice[],
    suspects: ReadonlySet<Name>,
  ) {
    const total = sum(slices.map(({ from, to }) => to - from));
    this.skipped = [...(suspects.size > 0 && total > 0 ? this.narrow(suspects, total) : [])]
      .flatMap((name) => this.positionsOf(name).slice(1))
      .sort((a, b) => a - b);
    this.length = total - this.skipped.length;
  }

  at(index: number): NamedElement {
    let position = index;
    for (const skipped of this.skipped) if (skipped <= position) position++;
    for (let slice = 0; ; slice++) {
      const { stretch, from, to } = this.slices[slice];
      if (position < to - from) return stretch.elements[from + position];
      position -= to - from;
    }
  }

  indexOf(name: Name): number {
    const [position = -1] = this.positionsOf(name);
    return position - this.skipped.filter((skipped) => skipped < position).length;
  }

  private positionsOf(name: Name): number[] {
    const found: number[] = [];
    let start = 0;
    for (const { stretch, from, to } of this.slices) {
      for (const position of stretch.positions.get(name) ?? []) {
        if (position >= from && position < to) found.push(start + position - from);
      }
      start += to - from;
    }
    return found;
  }

  /** A name that is there twice is outside the longest slice, or twice within it. */
  private narrow(suspects: ReadonlySet<Name>, total: number): ReadonlySet<Name> {
    const longest = this.slices.reduce((a, b) => (b.to - b.from > a.to - a.from ? b : a));
    if (suspects.size <= total - (longest.to - longest.from)) return suspects;
    const others = this.slices
      .filter((slice) => slice !== longest)
      .flatMap(({ stretch, from, to }) => stretch.elements.slice(from, to));
    return new Set([...longest.stretch.repeated, ...others.map(({ name }) => name)]);
  }
}

export class NextElements {
  private readonly stretches = new Map<GroupData, Map<number, Stretch>>();

  constructor(
    private readonly index: SchemaIndex,
    private readonly model: ContentModel,
  ) {}

  /** `suspects` holds each name that several particles of the content model match. */
  list(spans: readonly Span[], suspects: ReadonlySet<Name>): ElementList {
    let root: Branch | undefined;
    const branchOf = (parent: Place | undefined, group: GroupData): Branch => {
      const create = (): Branch => ({ group, spans: [], inner: new Map() });
      if (!parent) return (root ??= create());
      const { inner } = branchOf(parent.parent, this.model.groupAround(parent));
      return cached(inner, parent.index, create);
    };
    for (const span of spans) branchOf(span.parent, span.group).spans.push(span);
    return new ElementList(root ? this.slices(root, []) : [], suspects);
  }

  /** The particles that an element of this name matches. */
  matching(spans: readonly Span[], name: Name): Place[] {
    return this.follow(spans, ({ positions, elements }) =>
      (positions.get(name) ?? []).map((position) => elements[position].particle),
    );
  }

  /** The wildcard particles by each namespace that they list, and under undefined those for any. */
  wildcards(spans: readonly Span[]): Map<string | undefined, Place[]> {
    const byUri = new Map<string | undefined, Place[]>();
    for (const place of this.follow(spans, ({ wildcards }) => wildcards)) {
      const { wildcard } = place.particle;
      for (const uri of wildcard === 'any' ? [undefined] : wildcard!) append(byUri, uri, place);
    }
    return byUri;
  }

  private follow(spans: readonly Span[], particlesIn: (stretch: Stretch) => number[]): Place[] {
    return this.model.expand(spans, ({ group, from, to }) =>
      particlesIn(this.stretch(group, from)).filter((index) => index >= from && index < to),
    );
  }

  /** Adds the slices of a branch in schema order, with each particle once though spans overlap. */
  private slices({ group, spans, inner }: Branch, slices: Slice[]): Slice[] {
    spans.sort((a, b) => a.from - b.from);
    let next = 0;
    const addUpTo = (end: number) => {
      for (const span of spans) {
        const from = Math.max(span.from, next);
        const to = Math.min(span.to, end);
        if (from >= to) continue;
        const stretch = this.stretch(group, from);
        slices.push({ stretch, from: stretch.offsets.get(from)!, to: stretch.offsets.get(to)! });
        next = to;
      }
    };
    for (const [index, branch] of [...inner].sort(([a], [b]) => a - b)) {
      addUpTo(index);
      if (spans.some(({ from, to }) => from <= index && index < to)) {
        branch.spans.push({ from: 0, to: this.model.spanEnd(branch.group, 0) });
      }
      this.slices(branch, slices);
      next = index + 1;
    }
    addUpTo(Infinity);
    return slices;
  }

  /** The stretch that a particle is in. */
  private stretch(group: GroupData, particle: number): Stretch {
    const end = this.model.spanEnd(group, particle);
    const byEnd = cached(this.stretches, group, () => new Map());
    let stretch = byEnd.get(end);
    if (stretch) return stretch;
    stretch = {
      elements: [],
      offsets: new Map(),
      positions: new Map(),
      repeated: new Set(),
      wildcards: [],
    };
    let index = particle;
    while (index > 0 && this.model.spanEnd(group, index - 1) === end) index--;
    for (; index < end; index++) this.extend(stretch, group.particles[index], index);
    stretch.offsets.set(end, stretch.elements.length);
    byEnd.set(end, stretch);
    return stretch;
  }

  private extend(
    stretch: Stretch,
    { element, group, wildcard }: ParticleData,
    particle: number,
  ): void {
    const { elements, positions } = stretch;
    const inner = group === undefined ? undefined : this.stretch(this.index.data.groups[group], 0);
    if (wildcard || inner?.wildcards.length) stretch.wildcards.push(particle);
    const start = elements.length;
    stretch.offsets.set(particle, start);
    const first = element === undefined ? inner?.elements : this.index.substitutionGroup(element);
    for (const { name, element } of first ?? []) {
      const last = positions.get(name)?.at(-1) ?? -1;
      if (last >= start) continue;
      if (last >= 0) stretch.repeated.add(name);
      append(positions, name, elements.push({ name, element, particle }) - 1);
    }
    checkStepSize(elements.length);
  }
}
