import { OutputMeter, resolveLimits } from '../common/limits.js';
import { NODE_SIZE } from '../common/limits.js';
import { checkExiInput } from '../common/text.js';
import { LosslessTransform } from '../common/transform.js';
import { DEFLATE } from '../exi/compression/deflate.js';
import type {
  Attribute,
  Doctype,
  DocumentHandler,
  NamespaceDeclaration,
  QName,
} from '../exi/events.js';
import { createDecoder, type CheckedOptions as DecodeOptions } from '../objects/checked-decoder.js';

/** An element's namespace declarations and attributes follow its start. */
export type ExiEvent =
  | ({ readonly type: 'startElement' } & QName)
  | ({ readonly type: 'namespace' } & NamespaceDeclaration)
  | ({ readonly type: 'attribute' } & Attribute)
  | { readonly type: 'characters' | 'comment'; readonly text: string }
  | { readonly type: 'endElement' }
  | { readonly type: 'processingInstruction'; readonly target: string; readonly data: string }
  | ({ readonly type: 'doctype' } & Doctype)
  | { readonly type: 'entityReference'; readonly name: string };

function nameOf({ uri, local, prefix }: QName): QName {
  return prefix === undefined ? { uri, local } : { uri, local, prefix };
}

function handlerFor(emit: (event: ExiEvent, text?: string) => void): DocumentHandler {
  return {
    startElement(tag) {
      emit({ type: 'startElement', ...nameOf(tag) });
      for (const { prefix, uri } of tag.namespaces) emit({ type: 'namespace', prefix, uri });
      for (const attribute of tag.attributes) {
        const { value, typeName } = attribute;
        const typed = typeName && { typeName: nameOf(typeName) };
        emit({ type: 'attribute', ...nameOf(attribute), value, ...typed }, value);
      }
    },
    endElement: () => emit({ type: 'endElement' }),
    characters: (text) => emit({ type: 'characters', text }, text),
    comment: (text) => emit({ type: 'comment', text }, text),
    processingInstruction: (target, data) =>
      emit({ type: 'processingInstruction', target, data }, data),
    doctype: (doctype) => emit({ type: 'doctype', ...doctype }, doctype.internalSubset),
    entityReference: (name) => emit({ type: 'entityReference', name }, name),
    endDocument() {},
  };
}

function reader(options: DecodeOptions, emit: (event: ExiEvent) => void) {
  const limits = resolveLimits(options?.limits);
  const meter = new OutputMeter(limits, 'the list of events');
  const handler = handlerFor((event, text = '') => {
    meter.hold(NODE_SIZE + text.length);
    emit(event);
  });
  const decoder = createDecoder(options, handler, DEFLATE);
  return (chunk: Uint8Array, method: 'write' | 'end') => {
    checkExiInput(chunk, limits);
    meter.release();
    decoder[method](chunk);
  };
}

/** Decodes a whole EXI stream. Options in the stream's header win. */
export function readEvents(bytes: Uint8Array, options: DecodeOptions = {}): ExiEvent[] {
  const events: ExiEvent[] = [];
  reader(options, (event) => events.push(event))(bytes, 'end');
  return events;
}

/** Takes one EXI stream in chunks, and gives its events. Those before a fault are handed over. */
export function createEventStream(
  options: DecodeOptions = {},
): TransformStream<Uint8Array, ExiEvent> {
  return new LosslessTransform<Uint8Array, ExiEvent>((emit) => {
    const read = reader(options, emit);
    return { write: (chunk) => read(chunk, 'write'), end: () => read(new Uint8Array(), 'end') };
  });
}
