import { compileSchema, decode, encode, restoreSchema } from '../../../src/index.js';
import * as corpus from '../corpus.js';
import { mutate, outcome, pick } from '../mutate.js';

function useSchema(schema) {
  const xml = corpus.xmlFiles[0];
  outcome(() => decode(encode(xml, { schema }), { schema }));
  outcome(() => decode(corpus.documentStreams[20].bytes, { schema, fragment: true }));
}

export default {
  xsd(random) {
    const { value } = outcome(() => compileSchema(mutate(pick(corpus.xsdFiles, random), random)));
    if (value) useSchema(value);
  },
  'saved-schema'(random) {
    const { value } = outcome(() =>
      restoreSchema(mutate(pick(corpus.savedSchemas, random), random)),
    );
    if (value) useSchema(value);
  },
};
