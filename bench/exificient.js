/** SenML and JSON through exificient.js, for the benchmark and the tests that cross-check with it. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const NAMESPACE = 'urn:ietf:params:xml:ns:senml';

// The numbers by which its grammar format names events, kinds of grammar and datatypes.
const EVENT = { SD: 0, ED: 1, SE: 2, EE: 5, AT: 8 };
const KIND = { document: 0, docContent: 2, docEnd: 3, firstTag: 5, startTag: 6, content: 7 };
const DATATYPE = { string: 0, double: 1, integer: 3, boolean: 4 };

/** It exports neither coder class, and logs every step. */
function loadCoders() {
  const path = createRequire(import.meta.url).resolve('exificient.js/dist/exificient.js');
  const body = `${readFileSync(path, 'utf8')}\nreturn { EXIEncoder, EXIDecoder, ...exports };`;
  return new Function('exports', 'console', body)({}, { log() {} });
}

export function exificientJson() {
  const { exify, parse } = loadCoders();
  return { encode: exify, decode: parse };
}

/** Puts each `[code, production]` at its code. SD holds the place of codes that a pack never uses. */
function byCode(width, ...entries) {
  const last = Math.max(...entries.map(([code]) => code), width === 0 ? 0 : 2 ** (width - 1));
  const productions = new Array(last + 1).fill({ event: EVENT.SD, nextGrammarID: -1 });
  for (const [code, production] of entries) productions[code] = production;
  return productions;
}

/** Its form of the grammars that our generator derived from the XSD. */
function toGrammar({ fields, states, startPack, firstRecord, nextRecord, endPack }) {
  const [DOC_CONTENT, DOC_END, PACK, BETWEEN, RECORD] = [1, 2, 3, 4, 5];
  const end = { event: EVENT.EE, nextGrammarID: -1 };
  const element = (startElementLocalNameID, startElementGrammarID, nextGrammarID) => ({
    event: EVENT.SE,
    startElementNamespaceID: 1,
    startElementLocalNameID,
    startElementGrammarID,
    nextGrammarID,
  });
  const attribute = (index) => ({
    event: EVENT.AT,
    attributeNamespaceID: 0,
    attributeLocalNameID: index,
    attributeDatatypeID: index,
    nextGrammarID: RECORD + index + 1,
  });
  const record = element(0, RECORD, BETWEEN);
  const grammars = [
    [KIND.document, [{ event: EVENT.SD, nextGrammarID: DOC_CONTENT }]],
    [KIND.docContent, byCode(startPack.width, [startPack.code, element(1, PACK, DOC_END)])],
    [KIND.docEnd, [{ event: EVENT.ED, nextGrammarID: -1 }]],
    [KIND.firstTag, byCode(firstRecord.width, [firstRecord.code, record])],
    [KIND.content, byCode(nextRecord.width, [nextRecord.code, record], [endPack.code, end])],
    ...states.map(({ width, fieldCodes, endCode }, state) => [
      state === 0 ? KIND.firstTag : KIND.startTag,
      byCode(
        width,
        ...fieldCodes.map((code, index) => [code, attribute(index)]).filter(([code]) => code >= 0),
        [endCode, end],
      ),
    ]),
  ];
  const namespace = (uriID, uri, names) => ({
    uriID,
    uri,
    qnameContext: names.map((localName, localNameID) => ({ uriID, localNameID, localName })),
  });
  const labels = fields.map(({ label }) => label);
  return {
    qnames: {
      namespaceContext: [namespace(0, '', labels), namespace(1, NAMESPACE, ['senml', 'sensml'])],
    },
    simpleDatatypes: fields.map(({ datatype }) => ({ type: DATATYPE[datatype] })),
    grs: {
      documentGrammarID: 0,
      grammar: grammars.map(([type, production], id) => ({ grammarID: `${id}`, type, production })),
    },
  };
}

/** Streams have a one-byte header: it knows no header options. */
export function createExificient(layout, alignment) {
  const { EXIEncoder, EXIDecoder } = loadCoders();
  const options = { byteAligned: alignment === 'byte-aligned' };
  const encoder = new EXIEncoder(toGrammar(layout), options);
  const decoder = new EXIDecoder(toGrammar(layout), options);
  const parsers = { string: String, double: Number, integer: Number, boolean: (b) => b === 'true' };
  const parserOf = new Map(layout.fields.map(({ label, datatype }) => [label, parsers[datatype]]));

  let records;
  decoder.registerEventHandler({
    startDocument() {},
    endDocument() {},
    endElement() {},
    startElement: (_, name) => name === 'senml' && records.push({}),
    attribute: (_, label, text) => (records.at(-1)[label] = parserOf.get(label)(text)),
  });

  return {
    encode(pack) {
      encoder.startDocument();
      encoder.startElement(NAMESPACE, 'sensml');
      for (const record of pack) {
        encoder.startElement(NAMESPACE, 'senml');
        for (const label of Object.keys(record).sort()) {
          encoder.attribute('', label, String(record[label]));
        }
        encoder.endElement();
      }
      encoder.endElement();
      encoder.endDocument();
      return encoder.getUint8Array().subarray(0, encoder.getUint8ArrayLength());
    },
    decode(bytes) {
      records = [];
      decoder.decode(bytes);
      return records;
    },
  };
}
