/** A model as a TypeScript module, or as JavaScript with its declarations. */

import { describeOptions, type Model } from '../model/model.js';
import type { GeneratedFile } from '../text.js';
import { declarations } from './declarations.js';
import { definitionsSource, formatOf } from './definitions.js';
import { code, comment, join, type Source } from './source.js';

interface ModuleOptions {
  /** Of the files, without their extensions. */
  readonly name: string;
  readonly language: 'ts' | 'js';
  /** Where the module imports the runtime from. */
  readonly runtime?: string;
}

const FUNCTIONS = [
  {
    name: code`encode`,
    parameters: [[code`document`, code`DocumentInput`]],
    options: code`exi.EncodeOptions`,
    result: code`exi.Bytes`,
    help: 'Checks a document against the schema, and encodes it.',
  },
  {
    name: code`encodeInto`,
    parameters: [
      [code`document`, code`DocumentInput`],
      [code`target`, code`Uint8Array`],
    ],
    options: code`exi.EncodeOptions`,
    result: code`number`,
    help: 'Like `encode`, but to the start of `target`, which an error leaves as it was. Returns the number of bytes.',
  },
  {
    name: code`decode`,
    parameters: [[code`bytes`, code`Uint8Array`]],
    options: code`exi.DecodeOptions`,
    result: code`Document`,
    help: 'Gives what the stream holds, also where a value is outside its facets.',
  },
  {
    name: code`encodeFragment`,
    parameters: [[code`fragment`, code`FragmentInput`]],
    options: code`exi.EncodeOptions`,
    result: code`exi.Bytes`,
    help: 'Encodes any element of the schema, or several, as an EXI fragment.',
  },
  {
    name: code`decodeFragment`,
    parameters: [[code`bytes`, code`Uint8Array`]],
    options: code`exi.DecodeOptions`,
    result: code`Fragment`,
    help: 'Decodes an EXI fragment.',
  },
];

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
  const coding = [
    definitionsSource(model, language),
    code`const codec = exi.codec(schema, ${formatOf(model)});`,
  ];
  const exported = (form: 'ts' | 'js' | 'd.ts') =>
    FUNCTIONS.map(({ name, parameters, options, result, help }) => {
      const names = join([...parameters.map(([each]) => each), code`options`], ', ');
      const list = join(
        parameters.map(([each, type]) => code`${each}: ${type}`),
        ', ',
      );
      const signature = code`${name}(${list}, options?: ${options}): ${result}`;
      if (form === 'd.ts')
        return join([comment(help), code`export declare function ${signature};`]);
      const head = form === 'ts' ? signature : code`${name}(${names})`;
      const cast = form === 'ts' && name.text.startsWith('decode') ? code` as ${result}` : code``;
      return join([
        comment(help),
        code`export function ${head} {\n  return codec.${name}(${names})${cast};\n}`,
      ]);
    });
  if (language === 'ts')
    return [file('.ts', code`*`, declarations(model), ...coding, ...exported('ts'))];
  return [
    file('.js', code`*`, ...coding, ...exported('js')),
    file('.d.ts', code`type *`, declarations(model), ...exported('d.ts')),
  ];
}
