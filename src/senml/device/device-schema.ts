import { encodeHeader } from '../../exi/header/write-header.js';
import type { ExiOptions } from '../../exi/options.js';
import type { Schema } from '../../exi/schema.js';
import { compileSchema } from '../../schema/compile.js';
import type { Template } from '../template/template.js';
import { fingerprint } from './fingerprint.js';
import { shapeOf, type Shape } from './shape.js';
import { renderXsd } from './xsd.js';

/** What is derived from one template. */
export class DeviceSchema {
  /** The template's fingerprint, which is the schemaId of its frames. */
  readonly id: string;
  /** What messages call the template, such as the path of its file. */
  readonly name: string;
  /** @internal */
  readonly template: Template;
  /** @internal */
  readonly shape: Shape;
  private compiled: Schema | undefined;
  private header: ReturnType<typeof encodeHeader> | undefined;

  /** @internal */
  constructor(template: Template, name: string) {
    this.id = fingerprint(template);
    this.name = name;
    this.template = template;
    this.shape = shapeOf(template);
  }

  get xsd(): string {
    return renderXsd(this.shape, this.id);
  }

  get schema(): Schema {
    return (this.compiled ??= compileSchema(this.xsd));
  }

  /**
   * Whether the frame starts with the very bits of the header that has the id. EXI allows other
   * spellings, but one flipped bit gives such a spelling, and shifts all the values.
   * @internal
   */
  matchesHeader(frame: Uint8Array): boolean {
    const { bytes, bitLength } = (this.header ??= encodeHeader(this.exiOptions()));
    const paddingAt = (at: number) => Math.max(8 * (at + 1) - bitLength, 0);
    return bytes.every((byte, at) => (byte ^ frame[at]) >> paddingAt(at) === 0);
  }

  /** The options with which the general coder writes and reads the frames. */
  exiOptions(includeOptions = true): ExiOptions {
    return { schema: this.schema, schemaId: this.id, strict: true, includeOptions };
  }
}
