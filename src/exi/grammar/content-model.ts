import { cached } from '../../common/collections.js';
import { SchemaError } from '../../common/errors.js';
import type { GroupData, ParticleData } from './schema-data.js';

/**
 * Normalises particle grammars (sections 8.5.4.1.5 to 8.5.4.2) one step at a time. The
 * specification copies a term once for each occurrence; a place here counts occurrences instead.
 */

/** One occurrence of a particle, within the occurrences of the groups around it. */
export interface Place {
  readonly particle: ParticleData;
  readonly occurrence: number;
  /** Among the particles of the parent's group. */
  readonly index: number;
  readonly parent: Place | undefined;
  /** Names the particle by its path; sorts in schema order. */
  readonly path: string;
}

/** Particles in a row, each of which may come next. Only the last can be a required one. */
export interface Span {
  readonly parent: Place | undefined;
  readonly group: GroupData;
  readonly from: number;
  readonly to: number;
  readonly occurrence: number;
}

/** What may come next: particles, or the end. Its size does not grow with the number of choices. */
export interface Choices {
  readonly spans: readonly Span[];
  readonly canEnd: boolean;
}

/** Picks the indices in a span that are worth entering. */
type SpanFilter = (span: Span) => number[];

/** Groups that refer to each other twice over double the work with each level. */
const MAX_PLACES = 200_000;
/** Nested counts such as `(a{1,999}){999}` leave open which occurrence an element belongs to. */
const MAX_READINGS = 1024;

function tooComplex(cause: string): SchemaError {
  return new SchemaError('schema-too-complex', `a content model is too complex: ${cause}`);
}

export function checkStepSize(particles: number): void {
  if (particles > MAX_PLACES) throw tooComplex(`over ${MAX_PLACES} particles in one step`);
}

export class ContentModel {
  private readonly emptyGroups = new Map<number, boolean>();
  private readonly spanEnds = new Map<GroupData, number[]>();
  private readonly roots = new Map<ParticleData, GroupData>();

  constructor(private readonly groups: readonly GroupData[]) {}

  start(root: ParticleData): Choices {
    const spans = [this.span(this.rootGroup(root), 0, undefined)];
    return { spans, canEnd: this.isOptional(root) };
  }

  /** What may follow an element that matched at any of `places`. */
  after(places: readonly Place[]): Choices {
    const spans: Span[] = [];
    let canEnd = false;
    for (const place of places) canEnd = this.complete(place, spans) || canEnd;
    return { spans, canEnd };
  }

  /** The element and wildcard particles that `filter` leads to, in schema order. */
  expand(spans: readonly Span[], filter: SpanFilter): Place[] {
    const places: Place[] = [];
    let work = 0;
    const enter = (span: Span) => {
      const { parent, group, occurrence } = span;
      for (const index of filter(span)) {
        checkStepSize(++work);
        const path = (parent?.path ?? '') + String.fromCharCode(index >>> 16, index & 0xffff);
        const place = { particle: group.particles[index], occurrence, index, parent, path };
        if (place.particle.group === undefined) places.push(place);
        else enter(this.span(this.groups[place.particle.group], 0, place));
      }
    };
    spans.forEach(enter);
    return places.length > 1 ? this.distinct(places) : places;
  }

  /** The end of the particles that may come next when the one at `from` may. */
  spanEnd(group: GroupData, from: number): number {
    const { compositor, particles } = group;
    if (compositor !== 'sequence' || from === particles.length) return particles.length;
    return cached(this.spanEnds, group, () => {
      const ends = particles.map((_, index) => index + 1);
      for (let index = particles.length - 2; index >= 0; index--) {
        if (this.isOptional(particles[index])) ends[index] = ends[index + 1];
      }
      return ends;
    })[from];
  }

  /** A type's own particle stands in no group, so it gets one to itself. */
  groupAround({ particle, parent }: Place): GroupData {
    return parent ? this.groups[parent.particle.group!] : this.rootGroup(particle);
  }

  /** How often a particle must occur. One that can be empty need not. */
  minimum({ min, group }: ParticleData): number {
    return min > 0 && group !== undefined && this.canBeEmpty(group) ? 0 : min;
  }

  /** The same for places that have the same choices after them, such as the members of a choice. */
  stateKey(matched: readonly Place[]): string {
    return matched.map((place) => this.continuation(place)).join();
  }

  private continuation(place: Place): string {
    for (; place.parent && place.occurrence === place.particle.max; place = place.parent) {
      const { compositor, particles } = this.groups[place.parent.particle.group!];
      if (compositor === 'sequence' && place.index < particles.length - 1) break;
      if (compositor === 'all') return `${this.continuationAt(place.parent)} any member`;
    }
    return this.continuationAt(place);
  }

  private continuationAt(innermost: Place): string {
    let key = '';
    for (let place: Place | undefined = innermost; place; place = place.parent) {
      key += `${place.index}:${place.occurrence}/`;
    }
    return key;
  }

  private rootGroup(root: ParticleData): GroupData {
    return cached(this.roots, root, (): GroupData => ({
      compositor: 'sequence',
      particles: [root],
    }));
  }

  private span(group: GroupData, from: number, parent: Place | undefined): Span {
    return { parent, group, from, to: this.spanEnd(group, from), occurrence: 1 };
  }

  /** Adds what may follow an occurrence that is complete. Returns whether the content may end. */
  private complete(place: Place, spans: Span[]): boolean {
    const { particle, occurrence, index, parent } = place;
    const group = this.groupAround(place);
    const min = this.minimum(particle);
    if (particle.max === null || occurrence < particle.max) {
      // Past its minimum, an unbounded particle need not count.
      const next = particle.max === null && occurrence >= min ? occurrence : occurrence + 1;
      spans.push({ parent, group, from: index, to: index + 1, occurrence: next });
    }
    if (occurrence < min) return false;
    // Section 8.5.4.1.8.3: an all group takes its members in any order and number.
    if (group.compositor === 'all') spans.push(this.span(group, 0, parent));
    if (group.compositor === 'sequence' && index + 1 < group.particles.length) {
      const rest = this.span(group, index + 1, parent);
      spans.push(rest);
      if (!this.isOptional(group.particles[rest.to - 1])) return false;
    }
    return parent === undefined || this.complete(parent, spans);
  }

  private isOptional(particle: ParticleData): boolean {
    return this.minimum(particle) === 0;
  }

  private canBeEmpty(group: number): boolean {
    return cached(this.emptyGroups, group, () => {
      const { compositor, particles } = this.groups[group];
      const optional = (particle: ParticleData) => this.isOptional(particle);
      if (compositor === 'choice' && particles.some(optional)) return true;
      return compositor === 'all' || particles.every(optional);
    });
  }

  /** Sorts into schema order, and keeps for each particle only the readings that add something. */
  private distinct(places: Place[]): Place[] {
    places.sort((a, b) => (a.path < b.path ? -1 : a.path > b.path ? 1 : 0));
    const kept: Place[] = [];
    let readings: Place[] = [];
    for (const place of places) {
      if (readings.length > 0 && readings[0].path !== place.path) kept.push(...readings.splice(0));
      if (readings.some((other) => this.covers(other, place))) continue;
      readings = readings.filter((other) => !this.covers(place, other));
      if (readings.push(place) > MAX_READINGS) throw tooComplex('its nested counts are ambiguous');
    }
    return kept.concat(readings);
  }

  /** Whether all that can follow `narrow` can follow `wide`, another reading of its particle. */
  private covers(wide: Place | undefined, narrow: Place | undefined): boolean {
    for (; wide && narrow; wide = wide.parent, narrow = narrow.parent) {
      if (wide.occurrence === narrow.occurrence) continue;
      const allowsMore =
        wide.particle.max === null
          ? wide.occurrence > narrow.occurrence
          : wide.occurrence < narrow.occurrence && wide.occurrence >= this.minimum(wide.particle);
      if (!allowsMore) return false;
    }
    return true;
  }
}
