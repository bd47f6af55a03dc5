/** Makes the output that the settings ask for. */

import { createSecureContext } from 'node:tls';
import { checkChoice } from '../../common/arguments.js';
import { OptionError, visible } from '../../common/errors.js';
import { describeCause } from '../../node/system.js';
import { MEDIA_TYPES } from '../../senml/formats/media-types.js';
import { serialize } from '../../senml/formats/serialize.js';
import { createTableWriter, isTableFormat } from '../../senml/formats/tables/writers.js';
import { expandSecrets, readText } from '../files.js';
import type { Log } from '../log.js';
import type { Template } from '../origin.js';
import { Descriptor } from './descriptor.js';
import { HttpOutput } from './http.js';
import { MqttOutput } from './mqtt.js';
import type { Output, Target } from './output.js';

export const DEFAULT_FORWARD_TIMEOUT = 10;
export const OUTPUT_FORMATS = ['json', 'cbor', 'xml', 'exi', 'ndjson', 'csv', 'influx'] as const;

const TABLE_TYPES = {
  ndjson: 'application/x-ndjson',
  csv: 'text/csv; charset=utf-8',
  influx: 'text/plain; charset=utf-8',
};

type WriteOptions = Parameters<typeof createTableWriter>[1];
type OutputFormat = (typeof OUTPUT_FORMATS)[number];

export interface OutputOptions {
  /** An output of your own. Without this or `forward`, records go to standard output. */
  output?: Output;
  /** An `http`, `https`, `mqtt` or `mqtts` URL. It may hold `{env:NAME}` and `{file:PATH}`. */
  forward?: string;
  /** The format of each pack: `json` when forwarding, and `ndjson` on standard output. */
  to?: OutputFormat;
  /** `Name: value`, for an HTTP target. */
  header?: readonly string[];
  /** Seconds that the target has to answer. */
  forwardTimeout?: number;
  /** PEM files: the authorities to trust, and the gateway's own certificate and its key. */
  forwardCa?: string;
  forwardCert?: string;
  forwardKey?: string;
  /** @internal */
  onOutputBroken?(): void;
}

function invalid(reason: string): OptionError {
  return new OptionError('invalid-option', reason);
}

export async function openOutput(
  options: OutputOptions,
  writing: WriteOptions,
  log: Log,
): Promise<{ output: Output; templates: Template[] }> {
  const { output, forward, to, header = [] } = options;
  checkChoice('to', to, OUTPUT_FORMATS);
  if (output !== undefined && (forward ?? to) !== undefined) {
    throw invalid('output excludes forward and to');
  }
  if (forward === undefined) {
    if (output !== undefined && typeof output?.write !== 'function') {
      throw invalid('output must have a write method');
    }
    return { output: output ?? standardOutput(options, writing), templates: [] };
  }
  const url = parseUrl(forward);
  const format = to ?? 'json';
  const target: Target = {
    url,
    mediaType: isTableFormat(format)
      ? TABLE_TYPES[format]
      : MEDIA_TYPES.find((type) => type.format === format)!.name,
    encode: encoder(format, writing),
    timeout: options.forwardTimeout ?? DEFAULT_FORWARD_TIMEOUT,
    tls: readTls(options, url),
  };
  if (url.protocol.startsWith('http')) {
    const http = new HttpOutput(target, header);
    return { output: http, templates: http.templates };
  }
  if (header.length > 0) throw invalid('headers are for an HTTP target, not for MQTT');
  const mqtt = new MqttOutput(target, log);
  await mqtt.open();
  return { output: mqtt, templates: mqtt.templates };
}

function encoder(format: OutputFormat, writing: WriteOptions): Target['encode'] {
  const options = { ...writing, format };
  return isTableFormat(format)
    ? (records) => createTableWriter(format, writing).writePack(records)
    : (records) => serialize(records, options);
}

function standardOutput(options: OutputOptions, writing: WriteOptions): Output {
  const { to = 'ndjson', onOutputBroken } = options;
  if (to !== 'ndjson' && to !== 'influx') {
    throw invalid(`standard output takes ndjson or influx; ${to} needs a target to forward to`);
  }
  const descriptor = new Descriptor(1);
  const encode = encoder(to, writing);
  return {
    async write(records, delivery) {
      const text = encode(records) as string;
      // The escapes are JSON's own, so only a terminal sees a difference.
      const shown = to === 'ndjson' || process.stdout.isTTY ? visible(text) : text;
      try {
        await descriptor.write(shown, delivery);
      } catch (error) {
        if (error !== delivery.signal.reason) onOutputBroken?.();
        throw error;
      }
    },
  };
}

function parseUrl(forward: string): URL {
  // A secret is escaped where it is a user, a password or a value of the query.
  const bare = forward.replace(/\{[^{}]*\}/g, (braces) => '_'.repeat(braces.length));
  const credentialsEnd = /^\w+:\/\/[^/]*@/.exec(bare)?.[0].length ?? 0;
  const text = expandSecrets(forward, (secret, at) =>
    at < credentialsEnd || bare.slice(0, at).includes('?') ? encodeURIComponent(secret) : secret,
  );
  try {
    const url = new URL(text);
    // These are decoded later, which throws on a stray percent sign.
    decodeURIComponent(url.username + url.password);
    if (/^mqtts?:$/.test(url.protocol) && url.host) decodeURIComponent(url.pathname);
    else if (!/^https?:$/.test(url.protocol)) throw new Error();
    return url;
  } catch {
    // The URL is not shown, as it may hold a password.
    throw invalid('the forward target must be an http:// or https:// URL, or mqtt:// or mqtts://');
  }
}

function readTls({ forwardCa, forwardCert, forwardKey }: OutputOptions, url: URL): Target['tls'] {
  const files = Object.entries({ ca: forwardCa, cert: forwardCert, key: forwardKey });
  const given = files.flatMap(([name, file]) => (file ? [[name, readText(file)]] : []));
  const tls: Target['tls'] = Object.fromEntries(given);
  if (given.length === 0) return tls;
  if (!url.protocol.endsWith('s:')) throw invalid('certificates need an https:// or mqtts:// URL');
  if (tls.ca?.includes('CERTIFICATE-----') === false) throw invalid(`${forwardCa} is not PEM`);
  try {
    createSecureContext(tls);
  } catch (error) {
    throw invalid(`the certificate or its key cannot be used: ${describeCause(error)}`);
  }
  return tls;
}
