import { badInput } from '../../common/arguments.js';
import { quote } from '../../common/errors.js';
import { checkTextInput } from '../../common/text.js';

/** The text of a schema file, or its bytes as saved. */
export type SchemaSource = string | Uint8Array;

export interface ImportRequest {
  /** The `schemaLocation` as written. An `xs:import` may have none. */
  schemaLocation: string | undefined;
  /** The namespace that an `xs:import` names; undefined for `xs:include` and `xs:redefine`. */
  namespace: string | undefined;
  /** The location of the file that asks. */
  from: string | undefined;
}

/**
 * Gives the file at `location`, or undefined if there is none. `location` is the `schemaLocation`
 * resolved against the file that asks, or the namespace of an import that has no location.
 */
export type ImportResolver = (location: string, request: ImportRequest) => SchemaSource | undefined;

/** The files that a schema imports, includes or redefines: by location or namespace, or on request. */
export type SchemaImports =
  Readonly<Record<string, SchemaSource>> | ReadonlyMap<string, SchemaSource> | ImportResolver;

/** One checked resolver for every form of `imports`. */
export function toResolver(imports: SchemaImports | undefined): ImportResolver {
  const resolve = typeof imports === 'function' ? imports : lookUpIn(imports ?? {});
  return (location, request) => {
    const source = resolve(location, request) ?? undefined;
    if (source !== undefined) checkTextInput(source, `the import ${quote(location)}`);
    return source;
  };
}

function lookUpIn(table: Exclude<SchemaImports, ImportResolver>): ImportResolver {
  if (typeof table !== 'object' || Array.isArray(table) || ArrayBuffer.isView(table)) {
    throw badInput('imports', 'an object or a Map from locations to files, or a function', table);
  }
  const files = new Map<string, SchemaSource>();
  for (const [key, source] of table instanceof Map ? table : Object.entries(table)) {
    const location = String(key);
    checkTextInput(source, `the import ${quote(location)}`);
    files.set(normalizeLocation(location), source);
  }
  const find = (key?: string) => (key === undefined ? key : files.get(normalizeLocation(key)));
  return (location, { schemaLocation, namespace }) =>
    find(location) ?? find(schemaLocation) ?? find(namespace);
}

/** A scheme of one letter is a Windows drive. */
export function isUrl(location: string): boolean {
  return /^[a-z][a-z0-9+.-]+:/i.test(location);
}

/** Where a `schemaLocation` points from the file at `base`: a URL, or a path with forward slashes. */
export function resolveLocation(reference: string, base = ''): string {
  if (isUrl(reference)) return reference;
  const slashed = reference.replaceAll('\\', '/');
  if (isUrl(base) && URL.canParse(slashed, base)) return new URL(slashed, base).href;
  const path = unescapePercents(slashed);
  const folder = /^([a-z]:)?\//i.test(path) ? '' : base.slice(0, base.lastIndexOf('/') + 1);
  return normalizeLocation(folder + path);
}

/** Removes the `.` and `..` segments of a path. */
export function normalizeLocation(location: string): string {
  if (isUrl(location)) return location;
  const path = location.replaceAll('\\', '/');
  const root = /^(\/\/|([a-z]:)?\/)?/i.exec(path)?.[0] ?? '';
  const segments: string[] = [];
  for (const segment of path.slice(root.length).split('/')) {
    if (segment === '..' && segments.length > 0 && segments.at(-1) !== '..') segments.pop();
    else if (segment !== '.' && segment !== '') segments.push(segment);
  }
  return root + segments.join('/');
}

function unescapePercents(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    // A percent sign that starts no escape is part of the name.
    return path;
  }
}

/** The attributes that every schema has (XSD 1.0 part 1, section 3.2.7). */
export const XSI_NAMESPACE_SCHEMA = `
<schema xmlns="http://www.w3.org/2001/XMLSchema"
        targetNamespace="http://www.w3.org/2001/XMLSchema-instance">
  <attribute name="nil" type="boolean"/>
  <attribute name="noNamespaceSchemaLocation" type="anyURI"/>
  <attribute name="schemaLocation"><simpleType><list itemType="anyURI"/></simpleType></attribute>
  <attribute name="type" type="QName"/>
</schema>`;

/** The attributes that XML 1.0 (sections 2.10 and 2.12), XML Base and xml:id define. */
export const XML_NAMESPACE_SCHEMA = `
<schema xmlns="http://www.w3.org/2001/XMLSchema"
        targetNamespace="http://www.w3.org/XML/1998/namespace">
  <attribute name="base" type="anyURI"/>
  <attribute name="id" type="ID"/>
  <attribute name="lang">
    <simpleType>
      <union memberTypes="language">
        <simpleType><restriction base="string"><enumeration value=""/></restriction></simpleType>
      </union>
    </simpleType>
  </attribute>
  <attribute name="space">
    <simpleType>
      <restriction base="NCName">
        <enumeration value="default"/>
        <enumeration value="preserve"/>
      </restriction>
    </simpleType>
  </attribute>
  <attributeGroup name="specialAttrs">
    <attribute ref="xml:base"/>
    <attribute ref="xml:id"/>
    <attribute ref="xml:lang"/>
    <attribute ref="xml:space"/>
  </attributeGroup>
</schema>`;
