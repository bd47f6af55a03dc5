/** Reads what the user gave: a pack, another XML document, or an EXI stream of either. */

import { ExiguousError } from '../../src/common/errors.js';
import { detectHex } from '../../src/common/hex.js';
import { decode } from '../../src/document/decode.js';
import { encode } from '../../src/document/encode.js';
import type { ExiOptions } from '../../src/exi/options.js';
import type { Schema } from '../../src/exi/schema.js';
import { inspect, inspectUnlabelled } from '../../src/inspect.js';
import type { Inspection } from '../../src/inspect/inspection.js';
import { compileSchema } from '../../src/schema/compile.js';
import { detectFormat } from '../../src/senml/formats/detect.js';
import { parse } from '../../src/senml/formats/parse.js';
import type { Format, Pack, Problem } from '../../src/senml/record.js';
import { serialize } from '../../src/senml/formats/serialize.js';
import type { Job, SchemaFile } from '../messages.js';

/** Filled in step by step, so that what was learned before an error can still be shown. */
export interface Source {
  /** The input, with hex turned into bytes. */
  content?: string | Uint8Array;
  format?: Format;
  pack?: Pack;
  /** The size of a document that is not SenML, as XML. */
  xmlLength?: number;
  stream?: Uint8Array;
  inspection?: Inspection;
  assumed?: string;
  warnings: Problem[];
}

export function byteLength(content: string | Uint8Array): number {
  return toBytes(content).length;
}

function toBytes(content: string | Uint8Array): Uint8Array {
  return typeof content === 'string' ? new TextEncoder().encode(content) : content;
}

function codingOptions({ layout, strict }: Job) {
  return layout === 'compression' ? { compression: true, strict } : { alignment: layout, strict };
}

export function profileOf({ dialect }: Job): { profile?: 'lwm2m' } {
  return dialect === 'lwm2m' ? { profile: dialect } : {};
}

/** A browser gives no folders, so imports are found by their file names. */
export function compileFiles([main, ...others]: SchemaFile[]): Schema | undefined {
  const find = (location: string) => others.find(({ name }) => name === location.split('/').pop());
  return main && compileSchema(main.content, (location) => find(location)?.content);
}

function readPack(job: Job, source: Source): void {
  const { content, format } = source;
  const options = { ...codingOptions(job), ...profileOf(job) };
  const onWarning = (warning: Problem) => void source.warnings.push(warning);
  const from = job.dialect === 'draft-02' ? job.dialect : format;
  source.pack = parse(content!, { ...options, format: from, onWarning });
  if (source.inspection) return;
  source.stream = serialize(source.pack, { ...options, format: 'exi', onWarning });
  source.inspection = inspect(source.stream);
}

function readDocument(options: ExiOptions, source: Source): void {
  source.stream = encode(source.content!, options);
  source.xmlLength = byteLength(source.content!);
  source.inspection = inspect(source.stream, options);
}

function readXml(job: Job, options: ExiOptions, source: Source): void {
  if (options.schema) return readDocument(options, source);
  try {
    readPack(job, source);
  } catch (error) {
    const isOtherRoot =
      error instanceof ExiguousError &&
      error.code === 'unexpected-element' &&
      !/<(?:[\w.-]+:)?sensml\b/.test(new TextDecoder().decode(toBytes(source.content!)));
    if (!isOtherRoot) throw error;
    readDocument(options, source);
  }
}

function readStream(job: Job, options: ExiOptions, source: Source): void {
  const stream = (source.stream = toBytes(source.content!));
  if (options.schema) source.inspection = inspect(stream, options);
  else Object.assign(source, inspectUnlabelled(stream, options));
  const { error, options: inForce } = source.inspection!;
  if (error) return;
  const isSenml = !options.schema && (source.assumed === 'SenML' || inForce!.schemaId === 'a');
  if (isSenml) readPack(job, source);
  else source.xmlLength = byteLength(decode(stream, options));
}

export function readSource(job: Job, schema: Schema | undefined, source: Source): void {
  source.content = detectHex(toBytes(job.input)) ?? job.input;
  source.format = detectFormat(source.content);
  const options = { ...codingOptions(job), schema };
  if (job.dialect === 'draft-02' && !schema) readPack(job, source);
  else if (source.format === 'exi') readStream(job, options, source);
  else if (source.format === 'xml') readXml(job, options, source);
  else readPack(job, source);
}
