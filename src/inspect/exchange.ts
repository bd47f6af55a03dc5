/** What an exchange of DIN 70121 or ISO 15118 says about the schema of each of its messages. */

import { ExiError } from '../common/errors.js';
import type { Message } from '../common/message.js';
import { describePayloadType } from '../common/v2gtp.js';
import type { DecodeOptions } from '../exi/options.js';
import { matchSchemas, misfit, type NamedSchema, type SchemaMatch } from './choose-schema.js';
import { inspectStream } from './inspect-stream.js';
import type { InspectedEvent } from './inspection.js';
import { connectionOf } from './timeline.js';
import { oneLine } from './wording.js';

const HANDSHAKE = 'urn:iso:15118:2:2010:AppProtocol';
const PART_20 = 'urn:iso:std:iso:15118:-20:';
const COMMON_MESSAGES = `${PART_20}CommonMessages`;
const FIRST_PAYLOAD_TYPE = 0x8001;

/** The namespaces of the messages that each payload type carries (ISO 15118-20, 7.8.3). */
const NAMESPACES: Readonly<Record<number, readonly string[] | undefined>> = {
  [FIRST_PAYLOAD_TYPE]: [HANDSHAKE, 'urn:din:70121:2012:MsgDef', 'urn:iso:15118:2:2013:MsgDef'],
  0x8002: [COMMON_MESSAGES],
  0x8003: [`${PART_20}AC`],
  0x8004: [`${PART_20}DC`],
  0x8005: [`${PART_20}ACDP`],
  0x8006: [`${PART_20}WPT`],
};

export interface ExchangeMatch extends SchemaMatch {
  /** Set if the schema that fits is not that of the protocol which the handshake chose. */
  warning?: string;
}

/** What the last handshake of a connection has said. */
interface Handshake {
  /** The namespace that the request gave each SchemaID. */
  readonly offers: Map<string, string>;
  isAnswered: boolean;
  protocol?: string;
}

function valuesOf(events: readonly InspectedEvent[], element: string): string[] {
  return events.flatMap(({ type, name }, index) =>
    type === 'SE' && name === element ? [events[index + 1].value?.trim() ?? ''] : [],
  );
}

/** Chooses among schemas for the messages of one input. */
export class Exchange {
  /** The namespaces of each schema's global elements. */
  private readonly namespaces = new Map<NamedSchema, Set<string>>();
  /** By connection. */
  private readonly handshakes = new Map<string, Handshake>();

  constructor(
    private readonly schemas: readonly NamedSchema[],
    private readonly options: DecodeOptions,
  ) {
    for (const each of schemas) {
      const globals = each.schema.data.elements.filter(({ global }) => global);
      this.namespaces.set(each, new Set(globals.map(({ name }) => name.slice(1).split('}')[0])));
    }
  }

  /** Call it once for each message, in their order. Undefined if there is no choice to make. */
  match({ bytes, payloadType, packet, fault }: Message): ExchangeMatch | undefined {
    if (this.schemas.length < 2 || fault) return undefined;
    const connection = connectionOf(packet);
    const match = this.choose(bytes, payloadType, this.handshakes.get(connection));
    const [chosen] = match.fits;
    if (!match.error && chosen && this.declares(chosen, [HANDSHAKE])) {
      const { events } = inspectStream(bytes, { ...this.options, schema: chosen.schema });
      this.follow(connection, events);
    }
    return match;
  }

  private declares(schema: NamedSchema, namespaces: readonly string[]): boolean {
    return namespaces.some((uri) => this.namespaces.get(schema)!.has(uri));
  }

  private choose(bytes: Uint8Array, type?: number, handshake?: Handshake): ExchangeMatch {
    const { options } = this;
    const allowed = this.allowedBy(type);
    const protocol = handshake?.protocol;
    const expected: string[][] = [];
    // The reply to a handshake is so short that it also fits other schemas.
    if (type === FIRST_PAYLOAD_TYPE || handshake?.isAnswered === false) expected.push([HANDSHAKE]);
    if (protocol)
      expected.push([protocol, ...(protocol.startsWith(PART_20) ? [COMMON_MESSAGES] : [])]);
    for (const namespaces of expected) {
      const fits = allowed.filter(
        (each) =>
          this.declares(each, namespaces) && !misfit(bytes, { ...options, schema: each.schema }),
      );
      if (fits.length > 0) return matchSchemas(bytes, fits, options);
    }
    const match = allowed.length > 0 ? matchSchemas(bytes, allowed, options) : undefined;
    if (!match || (match.error && match.fits.length === 0)) return this.explain(match, bytes, type);
    // Pasted lines may come from several sessions, so another protocol is not refused.
    const [chosen] = match.fits;
    if (!protocol || match.error || !chosen || this.declares(chosen, [HANDSHAKE])) return match;
    const warning = `the handshake chose ${protocol}, but the message fits only ${chosen.name}`;
    return { ...match, warning: oneLine(warning) };
  }

  /** Rules out the schemas of the other payload types. One that the standards lack may have any. */
  private allowedBy(type: number | undefined): readonly NamedSchema[] {
    const own = NAMESPACES[type ?? 0];
    if (!own) return this.schemas;
    const all = Object.values(NAMESPACES).flat() as string[];
    const named = this.schemas.filter((each) => this.declares(each, own));
    if (named.length > 0 && type !== FIRST_PAYLOAD_TYPE) return named;
    return this.schemas.filter((each) => named.includes(each) || !this.declares(each, all));
  }

  /** Adds to a failure what the payload type has ruled out. */
  private explain(match: SchemaMatch | undefined, bytes: Uint8Array, type?: number): SchemaMatch {
    const { schemas, options } = this;
    const allowed = this.allowedBy(type);
    if (allowed.length === schemas.length) return match!;
    const other = schemas.find(
      (each) => !allowed.includes(each) && !misfit(bytes, { ...options, schema: each.schema }),
    );
    const reason = [
      `the payload type ${describePayloadType(type!)} means ${NAMESPACES[type!]!.join(' or ')}`,
      match ? `and ${match.error!.reason}` : 'which none of the schemas declares',
    ].join(', ');
    const advice = other ? `; if the type is wrong, give ${other.name} alone, which fits` : '';
    const error = new ExiError('no-schema-fits', reason + oneLine(advice), match?.error);
    return { fits: [], ...match, error };
  }

  private follow(connection: string, events: readonly InspectedEvent[]): void {
    const ids = valuesOf(events, 'SchemaID');
    const namespaces = valuesOf(events, 'ProtocolNamespace');
    if (namespaces.length > 0) {
      const offers = new Map(ids.map((id, index) => [id, namespaces[index]]));
      this.handshakes.set(connection, { offers, isAnswered: false });
      return;
    }
    const handshake = this.handshakes.get(connection);
    if (!handshake) return;
    handshake.isAnswered = true;
    handshake.protocol = handshake.offers.get(ids[0]);
  }
}
