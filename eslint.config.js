import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** What each layer may import. Imports point one way. */
const LAYERS = {
  common: [],
  exi: ['common'],
  xml: ['common', 'exi'],
  schema: ['common', 'exi', 'xml'],
  events: ['common', 'exi', 'xml', 'objects'],
  objects: ['common', 'exi', 'xml'],
  json: ['common', 'exi', 'objects'],
  document: ['common', 'exi', 'xml', 'objects'],
  runtime: ['common', 'exi', 'objects'],
  codegen: ['common', 'exi', 'objects', 'runtime'],
  inspect: ['common', 'exi', 'document'],
  senml: ['common', 'exi', 'xml', 'schema', 'runtime', 'codegen'],
  node: ['common', 'exi', 'schema'],
  gateway: ['common', 'senml', 'node'],
};
const NODE_LAYERS = ['node', 'gateway'];

/** A layer's name is also that of folders within others, so each depth has a rule of its own. */
const DEPTHS = [1, 2, 3, 4, 5, 6];

function layerRule(layer, depth) {
  const toSource = `^(\\.\\./){${depth}}`;
  const banned = [...Object.keys(LAYERS), 'cli'].filter(
    (other) => other !== layer && !LAYERS[layer].includes(other),
  );
  const patterns = [
    { regex: `${toSource}(${banned.join('|')})/`, message: `${layer}/ may not import this layer.` },
    {
      regex: `${toSource}(index|inspect|node|workbench)\\.js$`,
      message: 'Entry points stand above the layers.',
    },
  ];
  if (!NODE_LAYERS.includes(layer)) {
    patterns.push({ regex: '^node:', message: 'The library core also runs in browsers.' });
  }
  return {
    files: [`src/${layer}${'/*'.repeat(depth)}.ts`],
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-globals': NODE_LAYERS.includes(layer) ? 'off' : ['error', 'Buffer', 'process'],
    },
  };
}

export default [
  { ignores: ['dist/', '**/generated/'] },
  js.configs.recommended,
  ...typescript.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  ...Object.keys(LAYERS).flatMap((layer) => DEPTHS.map((depth) => layerRule(layer, depth))),
];
