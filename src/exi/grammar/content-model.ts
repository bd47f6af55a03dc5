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

/** What may come next: element and wildcard particles in schema order, or the end. */
export interface Choices {
  readonly places: Place[];
  canEnd: boolean;
}

/** Groups that refer to each other twice over double the work with each level. */
const MAX_PLACES = 200_000;
/** Nested counts such as `(a{1,999}){999}` leave open which occurrence an element belongs to. */
const MAX_READINGS = 1024;

function tooComplex(cause: string): SchemaError {
  return new SchemaError('schema-too-complex', `a content model is too complex: ${cause}`);
}

function createPlace(
  particle: ParticleData,
  occurrence: number,
  index: number,
  parent: Place | undefined,
): Place {
  const path = (parent?.path ?? '') + String.fromCharCode(index >>> 16, index & 0xffff);
  return { particle, occurrence, index, parent, path };
}

export class ContentModel {
  private readonly emptyGroups = new Map<number, boolean>();
  private work = 0;

  constructor(private readonly groups: readonly GroupData[]) {}

  start(root: ParticleData): Choices {
    const choices = this.begin(this.isOptional(root));
    this.enter(createPlace(root, 1, 0, undefined), choices);
    return this.finish(choices);
  }

  /** What may follow an element that matched at any of `places`. */
  after(places: readonly Place[]): Choices {
    const choices = this.begin(false);
    for (const place of places) this.complete(place, choices);
    return this.finish(choices);
  }

  /** The same for places that have the same choices after them, such as the members of a choice. */
  continuation(place: Place): string {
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

  private begin(canEnd: boolean): Choices {
    this.work = 0;
    return { places: [], canEnd };
  }

  private enter(place: Place, choices: Choices): void {
    if (++this.work > MAX_PLACES) throw tooComplex(`over ${MAX_PLACES} particles in one step`);
    if (place.particle.group === undefined) choices.places.push(place);
    else this.enterChildren(place, 0, choices);
  }

  /** Returns whether the children from `first` on can all be skipped. */
  private enterChildren(parent: Place, first: number, choices: Choices): boolean {
    const { compositor, particles } = this.groups[parent.particle.group!];
    for (let index = first; index < particles.length; index++) {
      this.enter(createPlace(particles[index], 1, index, parent), choices);
      if (compositor === 'sequence' && !this.isOptional(particles[index])) return false;
    }
    return true;
  }

  private complete(place: Place, choices: Choices): void {
    const { particle, occurrence, index, parent } = place;
    const min = this.minimum(particle);
    if (particle.max === null || occurrence < particle.max) {
      // Past its minimum, an unbounded particle need not count.
      const next = particle.max === null && occurrence >= min ? occurrence : occurrence + 1;
      this.enter(createPlace(particle, next, index, parent), choices);
    }
    if (occurrence < min) return;
    if (parent === undefined) {
      choices.canEnd = true;
      return;
    }
    const { compositor } = this.groups[parent.particle.group!];
    // Section 8.5.4.1.8.3: an all group takes its members in any order and number.
    if (compositor === 'all') this.enterChildren(parent, 0, choices);
    if (compositor !== 'sequence' || this.enterChildren(parent, index + 1, choices)) {
      this.complete(parent, choices);
    }
  }

  private isOptional(particle: ParticleData): boolean {
    return this.minimum(particle) === 0;
  }

  private minimum({ min, group }: ParticleData): number {
    return min > 0 && group !== undefined && this.canBeEmpty(group) ? 0 : min;
  }

  private canBeEmpty(group: number): boolean {
    let empty = this.emptyGroups.get(group);
    if (empty === undefined) {
      const { compositor, particles } = this.groups[group];
      const optional = (particle: ParticleData) => this.isOptional(particle);
      empty =
        compositor === 'all' ||
        particles.every(optional) ||
        (compositor === 'choice' && particles.some(optional));
      this.emptyGroups.set(group, empty);
    }
    return empty;
  }

  /** Sorts into schema order, and keeps for each particle only the readings that add something. */
  private finish({ places, canEnd }: Choices): Choices {
    places.sort((a, b) => (a.path < b.path ? -1 : a.path > b.path ? 1 : 0));
    const kept: Place[] = [];
    let readings: Place[] = [];
    for (const place of places) {
      if (readings.length > 0 && readings[0].path !== place.path) kept.push(...readings.splice(0));
      if (readings.some((other) => this.covers(other, place))) continue;
      readings = readings.filter((other) => !this.covers(place, other));
      if (readings.push(place) > MAX_READINGS) throw tooComplex('its nested counts are ambiguous');
    }
    return { places: kept.concat(readings), canEnd };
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
