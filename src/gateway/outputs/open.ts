/** Makes the output that the settings ask for. */

import { createSecureContext } from 'node:tls';
import { checkChoice } from '../../common/arguments.js';
import { visible } from '../../common/errors.js';
import { describeCause } from '../../node/system.js';
import { MEDIA_TYPES } from '../../senml/formats/media-types.js';
import { OUTPUT_FORMATS, serialize, type OutputFormat } from '../../senml/formats/serialize.js';
import { createTableWriter, isTableFormat } from '../../senml/formats/tables/writers.js';
import { LineQueue } from '../line-queue.js';
import type { Log } from '../log.js';
import { badSetting, expandSecrets, readText } from '../operator.js';
import type { Template } from '../origin.js';
import { DEFAULTS, type OutputOptions } from '../settings.js';
import { HttpOutput } from './http.js';
import { MqttOutput } from './mqtt.js';
import type { Output, Target } from './output.js';

const TABLE_TYPES = {
  ndjson: 'application/x-ndjson',
  csv: 'text/csv; charset=utf-8',
  influx: 'text/plain; charset=utf-8',
};

type WriteOptions = Parameters<typeof createTableWriter>[1];

export async function openOutput(
  options: OutputOptions,
  writing: WriteOptions,
  log: Log,
): Promise<{ output: Output; templates: Template[] }> {
  const { output, forward, to, header = [] } = options;
  checkChoice('to', to, OUTPUT_FORMATS);
  if (output !== undefined && (forward ?? to) !== undefined) {
    throw badSetting('output excludes forward and to');
  }
  if (forward === undefined) {
    if (output !== undefined && typeof output?.write !== 'function') {
      throw badSetting('output must have a write method');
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
    timeout: options.forwardTimeout ?? DEFAULTS.forwardTimeout,
    tls: readTls(options, url),
  };
  if (url.protocol.startsWith('http')) {
    const http = new HttpOutput(target, header);
    return { output: http, templates: http.templates };
  }
  if (header.length > 0) throw badSetting('headers are for an HTTP target, not for MQTT');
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
    throw badSetting(`standard output takes ndjson or influx; ${to} needs a target to forward to`);
  }
  const queue = new LineQueue(1);
  const encode = encoder(to, writing);
  return {
    async write(records, delivery) {
      const text = encode(records) as string;
      // The escapes are JSON's own, so only a terminal sees a difference.
      const shown = to === 'ndjson' || process.stdout.isTTY ? visible(text) : text;
      try {
        await queue.write(shown, delivery);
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
    throw badSetting(
      'the forward target must be an http:// or https:// URL, or mqtt:// or mqtts://',
    );
  }
}

function readTls({ forwardCa, forwardCert, forwardKey }: OutputOptions, url: URL): Target['tls'] {
  const files = Object.entries({ ca: forwardCa, cert: forwardCert, key: forwardKey });
  const given = files.flatMap(([name, file]) => (file ? [[name, readText(file)]] : []));
  const tls: Target['tls'] = Object.fromEntries(given);
  if (given.length === 0) return tls;
  if (!url.protocol.endsWith('s:'))
    throw badSetting('certificates need an https:// or mqtts:// URL');
  if (tls.ca?.includes('CERTIFICATE-----') === false) throw badSetting(`${forwardCa} is not PEM`);
  try {
    createSecureContext(tls);
  } catch (error) {
    throw badSetting(`the certificate or its key cannot be used: ${describeCause(error)}`);
  }
  return tls;
}
