/** Makes the output that the settings ask for. */

import { createSecureContext } from 'node:tls';
import { checkChoice } from '../../common/arguments.js';
import { quote, visible } from '../../common/errors.js';
import { describeCause } from '../../node/system.js';
import { ndjsonFormat } from '../../senml/formats/json/write.js';
import { MEDIA_TYPES } from '../../senml/formats/media-types.js';
import { OUTPUT_FORMATS, serialize, type OutputFormat } from '../../senml/formats/serialize.js';
import { InfluxFormat } from '../../senml/formats/tables/influx.js';
import { createTableWriter, isTableFormat } from '../../senml/formats/tables/writers.js';
import {
  TextRecordWriter,
  type TextFormat,
  type WriteOptions,
} from '../../senml/formats/writer.js';
import type { Log } from '../log.js';
import { badSetting, expandSecrets, readText } from '../operator.js';
import { refuseUnknownParts, type Template } from '../origin.js';
import { DEFAULTS, type OutputOptions } from '../settings.js';
import { HttpOutput } from './http.js';
import { MqttOutput } from './mqtt.js';
import type { Encode, Output, Target } from './output.js';
import { standardOutput } from './standard-output.js';

const TABLE_TYPES = {
  ndjson: 'application/x-ndjson',
  csv: 'text/csv; charset=utf-8',
  influx: 'text/plain; charset=utf-8',
};

/** What InfluxDB 1, 2 and 3 take for nanoseconds. */
const NANOSECONDS = ['', 'n', 'ns', 'nanosecond', 'auto'];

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
    return { output: output ?? openLines(options, writing), templates: [] };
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
    if (options.mqttVersion || options.allowNoSubscribers) {
      throw badSetting('the MQTT settings are for an mqtt:// or mqtts:// URL');
    }
    if (format === 'influx') checkPrecision(url);
    const http = new HttpOutput(target, header);
    return { output: http, templates: http.templates };
  }
  if (header.length > 0) throw badSetting('headers are for an HTTP target, not for MQTT');
  const mqtt = new MqttOutput(target, options, log);
  await mqtt.open();
  return { output: mqtt, templates: mqtt.templates };
}

function encoder(format: OutputFormat, writing: WriteOptions): Encode {
  const options = { ...writing, format };
  return isTableFormat(format)
    ? (records) => createTableWriter(format, writing).writePack(records)
    : (records) => serialize(records, options);
}

function openLines(options: OutputOptions, writing: WriteOptions): Output {
  const { to = 'ndjson', onOutputBroken } = options;
  if (to !== 'ndjson' && to !== 'influx') {
    throw badSetting(`standard output takes ndjson or influx; ${to} needs a target to forward to`);
  }
  // The escapes are JSON's own, so only a terminal sees a difference.
  const show = to === 'ndjson' || process.stdout.isTTY ? visible : String;
  const encode: Encode = (records) => {
    const format = to === 'ndjson' ? ndjsonFormat() : new InfluxFormat(writing.onWarning);
    const record: TextFormat['record'] = (each, index) => show(format.record(each, index));
    return new TextRecordWriter({ record, end: format.end }, writing).writePack(records);
  };
  return standardOutput(encode, onOutputBroken);
}

function checkPrecision({ searchParams }: URL): void {
  const wrong = searchParams.getAll('precision').find((unit) => !NANOSECONDS.includes(unit));
  if (wrong === undefined) return;
  throw badSetting(`times are written in nanoseconds, so remove the precision ${quote(wrong)}`);
}

function parseUrl(forward: string): URL {
  // A secret is escaped where it is a user, a password or a value of the query.
  const bare = forward.replace(/\{[^{}]*\}/g, (braces) => '_'.repeat(braces.length));
  const credentialsEnd = /^\w+:\/\/[^/]*@/.exec(bare)?.[0].length ?? 0;
  const withoutSecrets = (text: string) => expandSecrets(text, () => '');
  if (/[{}]/.test(withoutSecrets(forward.slice(0, credentialsEnd)))) {
    throw badSetting(
      'in a user or password, braces are for {env:NAME} and {file:PATH}; write others as %7B and %7D',
    );
  }
  const afterCredentials = withoutSecrets(forward.slice(credentialsEnd));
  refuseUnknownParts(afterCredentials);
  if (/^(\w+:\/\/)?[^/?]*\{/.test(afterCredentials)) {
    throw badSetting('the host of the forward target cannot depend on the sender');
  }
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
