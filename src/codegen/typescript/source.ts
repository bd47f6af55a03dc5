/** TypeScript source. Only `code` makes it, so text from a schema cannot pass for it. */
class Source {
  constructor(readonly text: string) {}
}

export type { Source };

/** A template for source. Whatever is put in that is not itself source becomes a JSON literal. */
export function code(template: TemplateStringsArray, ...parts: unknown[]): Source {
  const texts = parts.map((part) => (part instanceof Source ? part.text : JSON.stringify(part)));
  return new Source(String.raw({ raw: template }, ...texts));
}

export function join(parts: readonly Source[], separator: '' | ', ' | ' + ' = ''): Source {
  return new Source(parts.map((part) => part.text).join(separator));
}
