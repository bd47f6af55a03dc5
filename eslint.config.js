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

function layerRule([layer, allowed]) {
  const banned = [...Object.keys(LAYERS), 'cli'].filter(
    (other) => other !== layer && !allowed.includes(other),
  );
  const patterns = [
    { regex: `^(\\.\\./)+(${banned.join('|')})/`, message: `${layer}/ may not import this layer.` },
    {
      regex: '^(\\.\\./)+(index|inspect|node|workbench)\\.js$',
      message: 'Entry points stand above the layers.',
    },
  ];
  if (!NODE_LAYERS.includes(layer)) {
    patterns.push({ regex: '^node:', message: 'The library core also runs in browsers.' });
  }
  return {
    files: [`src/${layer}/**`],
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
  ...Object.entries(LAYERS).map(layerRule),
];
