/** A model as a TypeScript module, or as JavaScript with its declarations. */

import { withoutDocumentation } from '../../exi/grammar/schema-data.js';
import type { ExiOptions } from '../../exi/options.js';
import { Schema } from '../../exi/schema.js';
import { RUNTIME_VERSION } from '../../runtime/version.js';
import { describeOptions, type Model } from '../model/model.js';
import type { GeneratedFile } from '../text.js';
import { Contents } from './contents.js';
import { declarations } from './declarations.js';
import { code, comment, join, type Source } from './source.js';
import { bodySource, functionsSource } from './straight.js';

interface ModuleOptions {
  /** Of the files, without their extensions. */
  readonly name: string;
  readonly language: 'ts' | 'js';
  /** Where the module imports the runtime from. */
  readonly runtime?: string;
}

const BYTES = [code`bytes`, code`Uint8Array`];
const DOCUMENT = [code`document`, code`DocumentInput | LooseDocument`];
const ENCODE = { options: code`exi.EncodeOptions`, result: code`exi.Bytes` };

const FUNCTIONS = [
  {
    name: code`encode`,
    call: code`documents.encode`,
    parameters: [DOCUMENT],
    ...ENCODE,
    help: 'Checks a document against the schema, and encodes it.',
  },
  {
    name: code`encodeInto`,
    call: code`documents.encodeInto`,
    parameters: [DOCUMENT, [code`target`, code`Uint8Array`]],
    options: ENCODE.options,
    result: code`number`,
    help: 'Like `encode`, but to the start of `target`, which an error leaves as it was. Returns the number of bytes.',
  },
  {
    name: code`decode`,
    call: code`documents.decode`,
    parameters: [BYTES],
    options: code`exi.DecodeOptions`,
    result: code`Document`,
    help: 'Gives what the stream holds. It checks that against the schema only if `validate` asks.',
  },
  {
    name: code`encodeFragment`,
    call: code`fragments.encode`,
    parameters: [[code`fragment`, code`FragmentInput | LooseFragment`]],
    ...ENCODE,
    help: 'Encodes any element of the schema, or several, as an EXI fragment.',
  },
  {
    name: code`decodeFragment`,
    call: code`fragments.decode`,
    parameters: [BYTES],
    options: code`exi.DecodeOptions`,
    result: code`Fragment`,
    help: 'Decodes an EXI fragment.',
  },
  {
    name: code`encodeJson`,
    call: code`documents.encodeJson`,
    parameters: [[code`json`, code`string | Uint8Array`]],
    options: code`exi.EncodeOptions & exi.JsonOptions`,
    result: ENCODE.result,
    help: "Like `encode`, for the object's JSON.",
  },
  {
    name: code`decodeJson`,
    call: code`documents.decodeJson`,
    parameters: [BYTES],
    options: code`exi.DecodeOptions & exi.JsonOptions & { indent?: number }`,
    result: code`string`,
    help: "Like `decode`, but gives the object's JSON, in which big integers and bytes are spelt out.",
  },
];

/** The options that decide the bytes, as the general coder takes them. */
function codingOf({ options }: Model): ExiOptions {
  return { ...options, schema: undefined, limits: undefined, fragment: undefined };
}

/** All but the types and the exports. Each codec can be left out of a bundle that does not use it. */
function codecsSource(model: Model, language: ModuleOptions['language']): Source {
  const names = FUNCTIONS.map(({ name }) => name.text).join(' ');
  const contents = new Contents(model, { language }, `${names} documents fragments schema`);
  const hasPatterns = model.index.data.types.some((type) => type.kind === 'simple' && type.pattern);
  const codec = (words: string, roots: Model['document'], coding: ExiOptions) => {
    const body = bodySource(contents, contents.roots(words, roots));
    const more = hasPatterns ? code`\ncreatePattern: exi.pattern,` : code``;
    const module = code`{\n  coding: ${coding},\n  body: ${body},\n  schema,${more}\n}`;
    return code`/* @__PURE__ */ exi.codec(${RUNTIME_VERSION}, ${module})`;
  };
  const coding = codingOf(model);
  const documents = codec('document', model.document, coding);
  const fragments = codec('fragment', model.fragment, { ...coding, fragment: true });
  const saved = new Schema(withoutDocumentation(model.index.data)).toJSON();
  return join(
    [
      code`const documents = ${documents};`,
      code`const fragments = ${fragments};`,
      functionsSource(contents),
      code`/** In the saved format, for the general coder. It is restored when it is first needed. */
function schema()${contents.typed(code`object`)} {\n  return ${saved};\n}`,
    ],
    '\n\n',
  );
}

export function generateModule(
  model: Model,
  { name, language, runtime = 'exiguous/runtime' }: ModuleOptions,
): GeneratedFile[] {
  const notice = comment(
    `An EXI codec from \`exi codegen\`: ${describeOptions(model)}. Generate it again; do not edit it.`,
  )!;
  const file = (extension: string, imports: Source, ...parts: Source[]) => ({
    name: name + extension,
    text: `${join([notice, code`import ${imports} as exi from ${runtime};`, ...parts], '\n\n').text}\n`,
  });
  const exported = (form: 'ts' | 'js' | 'd.ts') =>
    FUNCTIONS.map(({ name, call, parameters, options, result, help }) => {
      const names = join([...parameters.map(([each]) => each), code`options`], ', ');
      const list = join(
        parameters.map(([each, type]) => code`${each}: ${type}`),
        ', ',
      );
      const signature = code`${name}(${list}, options?: ${options}): ${result}`;
      if (form === 'd.ts')
        return join([comment(help), code`export declare function ${signature};`]);
      const head = form === 'ts' ? signature : code`${name}(${names})`;
      return join([comment(help), code`export function ${head} {\n  return ${call}(${names});\n}`]);
    });
  const codecs = codecsSource(model, language);
  if (language === 'ts')
    return [file('.ts', code`*`, declarations(model), ...exported('ts'), codecs)];
  return [
    file('.js', code`*`, ...exported('js'), codecs),
    file('.d.ts', code`type *`, declarations(model), ...exported('d.ts')),
  ];
}
