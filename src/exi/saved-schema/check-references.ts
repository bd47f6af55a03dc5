import { walkDependencies } from '../../common/collections.js';
import { quote } from '../../common/errors.js';
import { limitExceeded, type Limits } from '../../common/limits.js';
import { BUILTIN_TYPES } from '../grammar/builtin-types.js';
import { joinName, splitName } from '../grammar/names.js';
import type {
  AttributeData,
  ComplexTypeData,
  ExpandedName,
  ParticleData,
  SchemaData,
  SimpleTypeData,
  TypeReference,
  WildcardData,
} from '../grammar/schema-data.js';
import { corrupt } from './check-fields.js';

/** Bases, list items, union members, heads and nested groups must come to an end, within the depth limit. */
export function checkChains(data: SchemaData, limits: Readonly<Limits>): void {
  const check = <T>(name: string, list: T[], links: (item: T) => (TypeReference | undefined)[]) =>
    walkDependencies(list.keys(), {
      dependenciesOf: (index) => links(list[index]).filter((link) => typeof link === 'number'),
      visit(index, depth) {
        if (depth <= limits.depth) return;
        throw limitExceeded(limits, 'depth', `a chain of ${name}`, { path: `/${name}/${index}` });
      },
      circular: (index) => corrupt(`/${name}/${index}`, `the ${name} form a cycle`),
    });

  check('types', data.types, (type) =>
    type.kind === 'simple' ? [type.base, type.list, ...(type.members ?? [])] : [type.base],
  );
  check('elements', data.elements, ({ head }) => [head]);
  check('groups', data.groups, ({ particles }) => particles.map(({ group }) => group));
}

/** Checks that the fields agree with each other, as the grammars take for granted. */
export function checkReferences(data: SchemaData): void {
  new ReferenceChecker(data).check();
}

class ReferenceChecker {
  private readonly localNames = new Map<string, Set<string>>();

  constructor(private readonly data: SchemaData) {}

  check(): void {
    const { namespaces, elements, attributes, types, groups } = this.data;
    namespaces.forEach(({ uri, localNames }, index) => {
      if (this.localNames.has(uri)) throw twice(`/namespaces/${index}`, uri);
      this.localNames.set(uri, new Set(localNames));
    });

    const globals = new Set<ExpandedName>();
    elements.forEach(({ name, global }, index) => {
      this.checkName(name, `/elements/${index}`, global && globals);
    });
    this.checkAttributes(attributes, '/attributes');

    const typeNames = new Set(Array.from(BUILTIN_TYPES.values(), ({ name }) => name));
    types.forEach((type, index) => {
      const path = `/types/${index}`;
      if (type.name !== undefined) this.checkName(type.name, path, typeNames);
      if (type.kind === 'simple') this.checkSimpleType(type, path);
      else this.checkComplexType(type, path);
    });

    groups.forEach(({ particles }, group) => {
      particles.forEach((particle, index) => {
        this.checkParticle(particle, `/groups/${group}/particles/${index}`);
      });
    });
  }

  private checkName(name: ExpandedName, path: string, taken?: Set<ExpandedName | undefined>): void {
    const { uri, local } = splitName(name);
    if (name !== joinName({ uri, local }) || !this.localNames.get(uri)?.has(local)) {
      throw corrupt(path, `the name ${quote(name)} is not listed in namespaces`);
    }
    if (taken?.has(name)) throw twice(path, name);
    taken?.add(name);
  }

  private checkSimple(reference: TypeReference | undefined, path: string): void {
    const isComplex =
      typeof reference === 'number'
        ? this.data.types[reference].kind === 'complex'
        : reference === 'anyType';
    if (isComplex) throw corrupt(path, 'expected a simple type');
  }

  private checkSimpleType(
    { base, list, union, members, enumeration }: SimpleTypeData,
    path: string,
  ): void {
    this.checkSimple(base, `${path}/base`);
    this.checkSimple(list, `${path}/list`);
    for (const member of members ?? []) this.checkSimple(member, `${path}/members`);
    if ((list !== undefined || union) && base !== 'anySimpleType') {
      throw corrupt(path, 'a list or union has the base anySimpleType');
    }
    if (list !== undefined && union) throw corrupt(path, 'a type is both a list and a union');
    if (enumeration?.length === 0) throw corrupt(path, 'an enumeration is empty');
  }

  private checkComplexType(type: ComplexTypeData, path: string): void {
    this.checkAttributes(type.attributes, `${path}/attributes`);
    this.checkWildcard(type.attributeWildcard, path);
    this.checkSimple(type.value, `${path}/value`);
    if (type.particle) this.checkParticle(type.particle, `${path}/particle`);
    if (type.value !== undefined && (type.particle || type.mixed)) {
      throw corrupt(path, 'a type has both simple and complex content');
    }
  }

  private checkAttributes(attributes: AttributeData[], path: string): void {
    const names = new Set<ExpandedName>();
    attributes.forEach(({ name, type }, index) => {
      this.checkName(name, `${path}/${index}`, names);
      this.checkSimple(type, `${path}/${index}/type`);
    });
  }

  private checkParticle({ min, max, element, group, wildcard }: ParticleData, path: string): void {
    if (max !== null && min > max) throw corrupt(path, 'min exceeds max');
    if ([element, group, wildcard].filter((term) => term !== undefined).length !== 1) {
      throw corrupt(path, 'expected exactly one of element, group and wildcard');
    }
    this.checkWildcard(wildcard, path);
  }

  private checkWildcard(wildcard: WildcardData | undefined, path: string): void {
    if (wildcard === undefined || wildcard === 'any') return;
    const unlisted = wildcard.find((uri) => !this.localNames.has(uri));
    if (unlisted !== undefined) {
      throw corrupt(path, `the wildcard's ${quote(unlisted)} is not listed in namespaces`);
    }
  }
}

function twice(path: string, name: string) {
  return corrupt(path, `${quote(name)} appears twice`);
}
