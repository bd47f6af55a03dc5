/** The `code` of each error class. A code, once released, keeps its meaning. */

export type ExiErrorCode =
  | 'ambiguous-schema'
  | 'integer-too-large'
  | 'invalid-character'
  | 'invalid-deflate'
  | 'invalid-event-code'
  | 'invalid-header'
  | 'invalid-self-contained'
  | 'invalid-string-id'
  | 'invalid-value'
  | 'misplaced-event'
  | 'no-schema-fits'
  | 'not-exi'
  | 'not-in-schema'
  | 'prefixes-needed'
  | 'target-too-small'
  | 'trailing-bytes'
  | 'truncated'
  | 'undeclared-content'
  | 'unknown-schema-id'
  | 'unsupported-representation'
  | 'unsupported-stream'
  | 'unsupported-version';

export type XmlErrorCode =
  | 'duplicate-attribute'
  | 'external-entity'
  | 'invalid-character'
  | 'invalid-name'
  | 'invalid-namespace'
  | 'malformed-doctype'
  | 'malformed-xml'
  | 'recursive-entity'
  | 'undefined-entity'
  | 'unwritable-event';

export type SchemaErrorCode =
  | 'cannot-specialise'
  | 'circular-definition'
  | 'duplicate-definition'
  | 'invalid-pattern'
  | 'invalid-saved-schema'
  | 'invalid-schema'
  | 'missing-import'
  | 'schema-too-complex'
  | 'unreadable-schema'
  | 'unresolved-reference'
  | 'unsupported-construct'
  | 'unsupported-version';

export type SenmlErrorCode =
  | 'duplicate-label'
  | 'empty-input'
  | 'empty-pack'
  | 'empty-selection'
  | 'invalid-cbor'
  | 'invalid-character'
  | 'invalid-coding'
  | 'invalid-content-format'
  | 'invalid-csv'
  | 'invalid-data'
  | 'invalid-fragment'
  | 'invalid-json'
  | 'invalid-label'
  | 'invalid-name'
  | 'invalid-object-link'
  | 'invalid-template'
  | 'invalid-version'
  | 'label-not-in-schema'
  | 'missing-name'
  | 'missing-value'
  | 'mixed-versions'
  | 'must-understand'
  | 'non-finite-number'
  | 'not-a-pack'
  | 'not-a-record'
  | 'not-in-template'
  | 'not-representable'
  | 'precision-lost'
  | 'record-too-large'
  | 'several-values'
  | 'time-too-early'
  | 'trailing-bytes'
  | 'truncated'
  | 'unexpected-element'
  | 'unexpected-text'
  | 'unknown-format'
  | 'unsupported-coding'
  | 'unsupported-tag'
  | 'unsupported-version'
  | 'wrong-type';

export type ValidationErrorCode =
  'invalid-value' | 'missing-content' | 'unexpected-content' | 'wrong-count' | 'wrong-type';

export type InputErrorCode =
  | 'empty-input'
  | 'file-error'
  | 'incomplete-message'
  | 'input-too-large'
  | 'invalid-config'
  | 'invalid-encoding'
  | 'invalid-hex'
  | 'invalid-input'
  | 'invalid-json'
  | 'invalid-key-file'
  | 'invalid-state'
  | 'invalid-v2gtp'
  | 'text-around-payload'
  | 'text-too-long'
  | 'unreadable-capture'
  | 'unsupported-encoding'
  | 'whole-packet';

export type OptionErrorCode =
  'bad-usage' | 'cannot-listen' | 'conflicting-options' | 'invalid-option';

export type ErrorCode =
  | ExiErrorCode
  | XmlErrorCode
  | SchemaErrorCode
  | SenmlErrorCode
  | ValidationErrorCode
  | InputErrorCode
  | OptionErrorCode
  | 'limit-exceeded';
