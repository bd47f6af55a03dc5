import { isObject } from '../../common/arguments.js';
import { locate, quote } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { checkPackArray, emptyPack, notARecord } from '../checks.js';
import { isSchemaLabel } from '../formats/exi/schema.js';
import { parseJsonValue } from '../formats/json/parser.js';
import { labels } from '../generated/layout.js';
import { isBaseLabel } from '../rules/base-fields.js';
import {
  declare,
  Marker,
  needVersion,
  readValue,
  type Context,
  type FieldsByName,
} from './read-value.js';
import {
  invalidTemplate,
  isChanging,
  isReading,
  repeatsOf,
  type Field,
  type Section,
  type Template,
  type TemplateRecord,
} from './template.js';

/** Each version only adds settings, so the entries of an earlier one are read as they are. */
const VERSIONS: unknown[] = [1, 2, 3];
const MAX_ROUNDS = 65_535;
/** The C encoder numbers the fields that have `change` with one byte. */
export const MAX_CHANGING = 255;

/** In errors, `record` counts the records as they stand in the file, those in repeats included. */
export function readTemplate(input: string | Uint8Array, limits: Limits): Template {
  const entries = parseJsonValue(input, limits);
  checkPackArray(entries);
  const [version, rest] = splitVersion(entries);
  return new TemplateReader({ version, limits }).read(rest);
}

function isMarked(entry: unknown, key: string): entry is Record<string, unknown> {
  return isObject(entry) && Object.hasOwn(entry, key);
}

function splitVersion(entries: unknown[]): [number, unknown[]] {
  const [first, ...rest] = entries;
  if (!isMarked(first, '$version')) return [1, entries];
  // The version comes first: a later one may have settings that this one does not know.
  if (!VERSIONS.includes(first.$version)) {
    const marker = new Marker({ $version: first.$version }, '$version', []);
    throw marker.refuse('$version', '1, 2 or 3, the versions that this release reads');
  }
  if (Object.keys(first).length > 1) throw invalidTemplate('$version must be an entry of its own');
  if (rest.length === 0) throw emptyPack();
  return [first.$version as number, rest];
}

class TemplateReader {
  private readonly scope: FieldsByName = new Map();
  private readonly repeatNames = new Set<string>();
  private readonly sections: Section[] = [];
  private index = 0;

  constructor(private readonly context: Context) {}

  read(entries: unknown[]): Template {
    try {
      for (const entry of entries) {
        if (isMarked(entry, '$repeat')) this.addRepeat(entry);
        else this.addRecord(entry);
      }
    } catch (error) {
      throw locate(error, { record: this.index });
    }
    const clash = [...this.repeatNames].find((name) => this.scope.has(name));
    if (clash !== undefined) throw invalidTemplate(`${quote(clash)} names a field and a repeat`);
    const template = { sections: this.sections, fields: fieldsOf(this.scope) };
    checkChanges(template);
    const [only, another] = repeatsOf(template);
    const hasOwnReading = ({ repeat, records }: Section) => !repeat && records.some(isReading);
    if (only && !another && !this.sections.some(hasOwnReading)) only.min = 1;
    return template;
  }

  private addRecord(entry: unknown): void {
    const record = this.readRecord(entry, this.scope);
    const last = this.sections.at(-1);
    if (last !== undefined && last.repeat === undefined) last.records.push(record);
    else this.sections.push({ records: [record] });
  }

  private addRepeat(entry: Record<string, unknown>): void {
    const marker = new Marker(entry, '$repeat', ['max', 'records']);
    const name = marker.name();
    if (this.repeatNames.has(name)) throw invalidTemplate(`${quote(name)} names two repeats`);
    this.repeatNames.add(name);
    const max = marker.integer('max', 1, MAX_ROUNDS);
    if (!Array.isArray(entry.records) || entry.records.length === 0) {
      throw marker.refuse('records', 'an array of one or more records');
    }
    const scope: FieldsByName = new Map();
    const records = entry.records.map((record) => this.readRecord(record, scope));
    const min = this.sections.length === 0 ? 1 : 0;
    this.sections.push({ records, repeat: { name, min, max, fields: fieldsOf(scope) } });
  }

  private readRecord(entry: unknown, scope: FieldsByName): TemplateRecord {
    if (!isObject(entry)) throw notARecord(entry, this.index);
    if (isMarked(entry, '$repeat')) throw invalidTemplate('a repeat cannot hold another repeat');
    const { $if, ...fields } = entry as Record<string, unknown>;
    const record: TemplateRecord = { values: new Map() };
    if ($if !== undefined) {
      needVersion(2, this.context, '$if');
      record.flag = declare(
        { kind: 'boolean', name: new Marker({ $if }, '$if', []).name() },
        scope,
      );
    }
    for (const [label, value] of Object.entries(fields)) {
      try {
        checkLabel(label);
        if (record.flag && isBaseLabel(label)) {
          throw invalidTemplate(
            'later records depend on a base field, so it cannot be in one with $if',
          );
        }
        record.values.set(label, readValue(label, value, scope, this.context));
      } catch (error) {
        throw locate(error, { label });
      }
    }
    this.index++;
    return record;
  }
}

function checkChanges(template: Template): void {
  const outside = template.fields.find(isChanging);
  if (outside) {
    throw invalidTemplate(`${quote(outside.name)} is in no repeat, so it cannot have "change"`);
  }
  if (
    repeatsOf(template).flatMap(({ fields }) => fields.filter(isChanging)).length > MAX_CHANGING
  ) {
    throw invalidTemplate(`more than ${MAX_CHANGING} fields have "change"`);
  }
}

/** By name, so that a struct's layout does not depend on the order of keys in the JSON. */
function fieldsOf(scope: FieldsByName): Field[] {
  return [...scope.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

function checkLabel(label: string): void {
  if (isSchemaLabel(label)) return;
  if (label === '$version') throw invalidTemplate('$version must be the first entry');
  throw invalidTemplate(
    isSchemaLabel(label.toLowerCase())
      ? `labels are in lower case: write ${quote(label.toLowerCase())}`
      : `the encoder writes strict EXI, whose labels are ${labels.join(', ')}`,
  );
}
