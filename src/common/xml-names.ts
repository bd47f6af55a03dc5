/** The names of XML 1.0 (fifth edition) and of Namespaces in XML 1.0. */

/* eslint-disable no-misleading-character-class -- the ranges are XML's own */

const NAME_START =
  'A-Z_a-z\\xc0-\\xd6\\xd8-\\xf6\\xf8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u200c\\u200d' +
  '\\u2070-\\u218f\\u2c00-\\u2fef\\u3001-\\ud7ff\\uf900-\\ufdcf\\ufdf0-\\ufffd\\u{10000}-\\u{effff}';

const STARTS_NAME = /* @__PURE__ */ new RegExp(`^[${NAME_START}]`, 'u');
const NOT_IN_NAME = /* @__PURE__ */ new RegExp(
  `[^${NAME_START}0-9.\\xb7\\u0300-\\u036f\\u203f\\u2040-]`,
  'u',
);

/** A name without a colon. */
export function isLocalName(text: string): boolean {
  return STARTS_NAME.test(text) && !NOT_IN_NAME.test(text);
}

export function isName(text: string): boolean {
  return isLocalName(text.replaceAll(':', '_'));
}
