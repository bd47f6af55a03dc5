/** The page's controls and schema files, as what the library takes. */

import { cached } from '../../src/common/collections.js';
import { ExiguousError, OptionError, quote } from '../../src/common/errors.js';
import { startsAsJson } from '../../src/common/messages.js';
import {
  FIDELITY_OPTIONS,
  resolveOptions,
  type DecodeOptions,
  type ExiOptions,
} from '../../src/exi/options.js';
import { restoreSchema } from '../../src/exi/saved-schema/restore.js';
import type { Schema } from '../../src/exi/schema.js';
import type { NamedSchema } from '../../src/inspect/choose-schema.js';
import { compileSchema } from '../../src/schema/compile.js';
import { findImport, mainFiles, type SchemaFolder } from '../../src/schema/folder.js';
import { Templates } from '../../src/senml/device/templates.js';
import { PROFILES, type Profile } from '../../src/senml/options.js';
import {
  isBlank,
  namespaceOf,
  PASTED_SCHEMA,
  textOf,
  toBytes,
  type Content,
  type Notice,
  type Settings,
  type Work,
} from '../messages.js';
import { noticeOfError } from './notices.js';

export interface Setup {
  /** Holds only the options that are set. */
  options: DecodeOptions;
  profile: Profile | undefined;
  /** Where the layout of the 2015 draft is expected. LwM2M 1.0 has it in JSON alone. */
  draft: 'json' | 'any' | undefined;
  /** The schemas to choose from; undefined if the user has said nothing of schemas. */
  schemas: NamedSchema[] | undefined;
  /** For the frames of device schemas. */
  templates: Templates | undefined;
  /** Whether the user has picked the one schema, or none. */
  isPicked: boolean;
}

function pairs(option: string, text: string | undefined): string[][] | undefined {
  return text?.split(';').flatMap((item) => {
    const match = /^\s*((?:\{[^}]*\})?[^=]*?)\s*=\s*(.*?)\s*$/.exec(item);
    if (match || item.trim() === '') return match ? [match.slice(1)] : [];
    throw new OptionError('invalid-option', `the option ${option} lacks "=" in ${quote(item)}`);
  });
}

function optionsOf(settings: Settings): DecodeOptions {
  const { schemaId } = settings;
  // Canonical EXI has no DEFLATE, and what is encoded here must be read back as it was written.
  const isUndeflated = settings.layout === 'compression' && settings.canonical;
  const layout = isUndeflated ? 'pre-compression' : settings.layout;
  const choice = (name: string) =>
    settings[name] === undefined ? undefined : settings[name] === 'on';
  const count = (name: string) =>
    settings[name] === undefined ? undefined : Number(settings[name]);
  const preserved = FIDELITY_OPTIONS.filter(choice).map((name) => [name, true]);
  const map = 'datatypeRepresentationMap';
  const options: DecodeOptions = {
    ...(layout === 'compression'
      ? { compression: true }
      : { alignment: layout as ExiOptions['alignment'] }),
    strict: choice('strict'),
    fragment: choice('fragment'),
    preserve: preserved.length > 0 ? Object.fromEntries(preserved) : undefined,
    selfContained: settings.selfContained?.split(/[\s;]+/).filter(Boolean),
    blockSize: count('blockSize'),
    valueMaxLength: count('valueMaxLength'),
    valuePartitionCapacity: count('valuePartitionCapacity'),
    [map]: pairs(map, settings[map])?.map(([type, representation]) => ({ type, representation })),
    includeOptions: choice('includeOptions'),
    includeCookie: choice('includeCookie'),
    schemaId: settings.schemaIdKind === 'nil' ? null : settings.schemaIdKind ? '' : schemaId,
    userData: pairs('userData', settings.userData)?.map(([name, text]) => ({ name, text })),
    canonical: choice('canonical'),
    utcTime: choice('utcTime'),
    emptyValues: settings.emptyValues as ExiOptions['emptyValues'],
    trailingBytes: (settings.trailingBytes as DecodeOptions['trailingBytes']) ?? 'zeros',
  };
  resolveOptions(options);
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

function compileFile(files: SchemaFolder, location: string): Schema {
  const source = files.get(location)!;
  if (startsAsJson(toBytes(source))) return restoreSchema(source);
  const ofNamespace = (uri: string | undefined) =>
    [...files.values()].find((each) => namespaceOf(each) === uri);
  return compileSchema(
    source,
    (wanted, { schemaLocation, namespace }) =>
      schemaLocation === undefined ? ofNamespace(namespace) : files.get(findImport(files, wanted)!),
    { location },
  );
}

/** A saved schema is an object of JSON, and a template an array. */
const isTemplate = ([, content]: [string, Content]) => /^\s*\[/.test(textOf(content));

/** The files, and what has been compiled of them. It lasts for as long as they stay the same. */
export class SchemaShelf {
  readonly mains: string[];
  private readonly compiled = new Map<string, Schema | ExiguousError>();
  private loaded: Templates | undefined;

  private constructor(private readonly files: SchemaFolder) {
    this.mains = mainFiles(new Map([...files].filter((file) => !isTemplate(file))));
  }

  /** Throws if one is bad, or two have one fingerprint. */
  get templates(): Templates | undefined {
    const files = [...this.files].filter(isTemplate);
    return files.length > 0
      ? (this.loaded ??= new Templates(Object.fromEntries(files)))
      : undefined;
  }

  static of({ schemaFiles, pastedSchema }: Work, last: SchemaShelf | undefined): SchemaShelf {
    const files = new Map(schemaFiles.map(({ name, content }) => [name, content]));
    if (!isBlank(pastedSchema)) files.set(PASTED_SCHEMA, pastedSchema);
    const isKnown = ([name, content]: [string, string | Uint8Array]) =>
      last!.files.has(name) && textOf(last!.files.get(name)!) === textOf(content);
    return last?.files.size === files.size && [...files].every(isKnown)
      ? last
      : new SchemaShelf(files);
  }

  /** Those of `names` that compile. One that does not is an error only if no other is left. */
  open(names: readonly string[], notices: Notice[]): NamedSchema[] {
    const schemas: NamedSchema[] = [];
    const errors = new Map<string, ExiguousError>();
    for (const name of names) {
      const schema = this.compile(name);
      if (schema instanceof ExiguousError) errors.set(schema.message, schema);
      else schemas.push({ name, schema });
    }
    for (const error of errors.values()) {
      const box = error.file === PASTED_SCHEMA ? 'schema' : undefined;
      const content = this.files.get(findImport(this.files, error.file ?? '')!) ?? '';
      const notice = noticeOfError(error, box, content);
      const remedy =
        error.code === 'missing-import' ? '. Drop that file here: the others stay.' : '';
      const severity = schemas.length > 0 ? 'warning' : 'error';
      notices.push({ ...notice, severity, message: `In the XSD: ${notice.message}${remedy}` });
    }
    return schemas;
  }

  private compile(name: string): Schema | ExiguousError {
    return cached(this.compiled, name, () => {
      try {
        return compileFile(this.files, name);
      } catch (error) {
        if (error instanceof ExiguousError) return error.at({ file: name });
        throw error;
      }
    });
  }
}

/** Undefined if `notices` has been told why nothing can be read. */
export function setupOf(
  settings: Settings,
  shelf: SchemaShelf,
  notices: Notice[],
): Setup | undefined {
  const { dialect, schema: picked } = settings;
  // A file's name follows a slash, so that none can be taken for the word "none".
  const names = picked === undefined ? shelf.mains : picked === 'none' ? [] : [picked.slice(1)];
  const schemas = shelf.open(names, notices);
  if (names.length > 0 && schemas.length === 0) return undefined;
  return {
    options: optionsOf(settings),
    profile: PROFILES.find((name) => dialect?.startsWith(name)),
    draft: dialect === 'draft-02' ? 'any' : dialect === 'lwm2m-1.0' ? 'json' : undefined,
    schemas: picked === undefined && names.length === 0 ? undefined : schemas,
    templates: shelf.templates,
    isPicked: picked !== undefined,
  };
}
