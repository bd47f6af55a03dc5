import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { quote } from '../../common/errors.js';
import type { ResolvedRecord } from '../../senml/rules/resolve.js';
import { refuseUnknownParts, Template } from '../origin.js';
import { badSetting, expandSecrets } from '../operator.js';
import { hold, OutputError, type Delivery, type Output, type Target } from './output.js';

const MAX_TARGET_CONNECTIONS = 64;
/** Below the 5 seconds after which many servers drop an idle connection under a new request. */
const IDLE_MS = 2000;
/** The client errors that pass with time. */
const TEMPORARY = [408, 423, 425, 429];
/** Those that blame the pack. The others blame the URL, the credentials or the format. */
const ABOUT_THE_PACK = [409, 422];
/** A 400 is also what a wrong URL or format gets, so it blames the pack only in InfluxDB's words. */
const POINTS_DROPPED =
  /^\{"error":"(partial write: )?(field type conflict|points beyond retention policy)/;
/** Those whose body is worth logging. The others' may repeat the credentials. */
const EXPLAINED = [...ABOUT_THE_PACK, 400, 404];
const EXPLANATION_LENGTH = 300;

/**
 * POSTs each pack, and counts only a 2xx status as written. It follows no redirect and never tries
 * again: only the sensor can decide to risk a duplicate.
 */
export class HttpOutput implements Output {
  readonly templates: Template[];
  private readonly client: typeof http | typeof https;
  private readonly agent: http.Agent;
  private readonly path: Template;
  private readonly headers: [string, Template][];

  constructor(
    private readonly target: Target,
    headers: readonly string[],
  ) {
    const { protocol, pathname, search } = target.url;
    const pool = { keepAlive: true, maxSockets: MAX_TARGET_CONNECTIONS, timeout: IDLE_MS };
    this.client = protocol === 'https:' ? https : http;
    this.agent = new this.client.Agent({ ...pool, ...target.tls });
    const parts = /%7B(path|address|sender|query:[^%]+)%7D/g;
    this.path = new Template(pathname.replace(parts, '{$1}') + search);
    this.headers = headers.map(parseHeader);
    const names = new Set(this.headers.map(([name]) => name.toLowerCase()));
    if (names.size < headers.length)
      throw badSetting('a header is given twice; join its values with commas');
    this.templates = [this.path, ...this.headers.map(([, value]) => value)];
  }

  write(records: ResolvedRecord[], delivery: Delivery): Promise<void> {
    const { url, mediaType, encode, timeout } = this.target;
    const { origin } = delivery;
    const body = hold(encode(records), delivery);
    const given = this.headers.map(([name, value]) => [name, value.fill(origin)]);
    const headers = Object.fromEntries([['Content-Type', mediaType], ...given]);
    const options = { method: 'POST', agent: this.agent, headers, path: this.path.fill(origin) };
    return new Promise((resolve, reject) => {
      const request = this.client.request(url, options);
      const giveUp = (error: unknown) => {
        reject(error);
        request.destroy();
      };
      const late = () => giveUp(new Error(`the forward target did not answer within ${timeout} s`));
      const deadline = setTimeout(late, timeout * 1000).unref();
      delivery.onAbort = (reason) => request.socket ?? giveUp(reason);
      // Waiting for a connection must not shorten the target's time, or it would store packs
      // that the sensor is told to send again.
      request.on('socket', () => deadline.refresh());
      request.on('response', (response) => resolve(judge(response)));
      request.on('error', reject);
      request.on('close', () => {
        clearTimeout(deadline);
        reject(new Error('the forward target closed the connection'));
      });
      request.end(body);
    });
  }

  close(): void {
    this.agent.destroy();
  }
}

async function judge(response: IncomingMessage): Promise<void> {
  const status = response.statusCode ?? 0;
  const explanation = EXPLAINED.includes(status) ? await startOf(response) : '';
  response.resume();
  const message = `the forward target answered ${status}${explanation && `: ${JSON.stringify(explanation)}`}`;
  if (status >= 200 && status < 300) return;
  if (status === 413) throw new OutputError('too-large', message);
  if (ABOUT_THE_PACK.includes(status) || (status === 400 && POINTS_DROPPED.test(explanation))) {
    throw new OutputError('pack-refused', message);
  }
  if (status >= 400 && status < 500 && !TEMPORARY.includes(status)) {
    throw new OutputError('gateway-refused', message);
  }
  const after = response.headers['retry-after'] ?? '';
  const seconds = /^\d+$/.test(after) ? Number(after) : (Date.parse(after) - Date.now()) / 1000;
  throw new OutputError('output-failed', message, seconds || undefined);
}

function startOf(response: IncomingMessage): Promise<string> {
  return new Promise((resolve) => {
    let text = '';
    const end = () => resolve(text.slice(0, EXPLANATION_LENGTH).trim());
    response.setEncoding('utf8').on('close', end);
    response.on('data', (more) => (text.length < EXPLANATION_LENGTH ? (text += more) : end()));
  });
}

/** The value is never shown, as it may be a token. */
function parseHeader(header: string): [string, Template] {
  const [, name, value] = /^([\w!#$%&'*+.^`|~-]+):(.*)$/s.exec(header.trim()) ?? [];
  if (name === undefined) throw badSetting('a header must have the form "Name: value"');
  if (/^(content-length|transfer-encoding)$/i.test(name)) {
    throw badSetting(`the header ${quote(name)} is the gateway's to set`);
  }
  const expand = (text: string) => {
    refuseUnknownParts(expandSecrets(text, () => ''));
    const expanded = expandSecrets(text);
    if (/^[\t -~]*$/.test(expanded)) return expanded;
    throw badSetting(`the value of the header ${quote(name)} must be one line of ASCII`);
  };
  return [name, new Template(value.trim(), expand)];
}
