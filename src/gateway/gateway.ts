import { badOption, checkChoice } from '../common/arguments.js';
import { describePosition, OptionError, visible } from '../common/errors.js';
import { resolveLimits, type LimitOptions } from '../common/limits.js';
import { checkOptions, type ProfileOptions } from '../senml/options.js';
import type { Problem, WarningOptions } from '../senml/warnings.js';
import { expandSecrets } from './files.js';
import { Ingest } from './ingest.js';
import { bind, closeAll, urlOf, type Listen } from './inputs/bind.js';
import { Endpoint } from './inputs/coap/endpoint.js';
import { listenUdp } from './inputs/coap/sockets.js';
import { HttpInput } from './inputs/http.js';
import { readKeys } from './inputs/oscore/keys.js';
import { OscoreServer } from './inputs/oscore/server.js';
import { State } from './inputs/oscore/state.js';
import { Log } from './log.js';
import { NamePrefix } from './origin.js';
import { Descriptor } from './outputs/descriptor.js';
import { DEFAULT_FORWARD_TIMEOUT, openOutput, type OutputOptions } from './outputs/open.js';

export const DEFAULTS = {
  port: 5683,
  maxQueue: 1024,
  /** A CoAP client gives up after 62 to 93 seconds (RFC 7252 section 4.8.2). */
  queueTimeout: 60,
  shutdownTimeout: 5,
};

/** The least and the greatest value of each number. */
export const RANGES = {
  port: [0, 65_535],
  httpPort: [0, 65_535],
  maxQueue: [1, 2 ** 32 - 1],
  forwardTimeout: [0, 3600],
  queueTimeout: [0, 3600],
  shutdownTimeout: [0, 3600],
} as const;

/** Settings that make sense only with another. */
export const NEEDS = [
  ['oscore', 'state'],
  ['state', 'oscore'],
  ['httpHost', 'httpPort'],
  ['httpToken', 'httpPort'],
  ['header', 'forward'],
  ['forwardTimeout', 'forward'],
  ['forwardCa', 'forward'],
  ['forwardCert', 'forwardKey'],
  ['forwardKey', 'forwardCert'],
  ['forwardCert', 'forward'],
] as const;

/** Lower than the library's, as one large pack holds up every other client while it is read. */
export const GATEWAY_LIMITS = { inputSize: 2 ** 20, outputSize: 16 * 2 ** 20 };

const MAX_WAITING_LOG_LINES = 1000;

export interface GatewayOptions
  extends OutputOptions, LimitOptions, ProfileOptions, WarningOptions {
  /** Where to take CoAP. The default is the loopback address, of IPv4 and of IPv6. */
  host?: string;
  /** 0 picks a free port. */
  port?: number;
  /** Goes in front of each name. It may hold `{path}`, `{query:NAME}`, `{address}`, `{sender}`. */
  namePrefix?: string;
  /** Convert the secondary units of RFC 8798, such as kWh, to primary ones. */
  primaryUnits?: boolean;
  /** The path of the key file. Only requests that one of its keys protects are recorded. */
  oscore?: string;
  /** The folder for what OSCORE must remember over a restart. */
  state?: string;
  /** The port for `POST /senml`, `GET /health` and `GET /metrics`. By default there is none. */
  httpPort?: number;
  /** The default is the loopback address. */
  httpHost?: string;
  /** The bearer token for posting. It may hold `{env:NAME}` and `{file:PATH}`. */
  httpToken?: string;
  /** How many packs may wait for the output. */
  maxQueue?: number;
  /** Seconds that a pack may wait for the output. */
  queueTimeout?: number;
  /** Seconds that `close` gives the packs under way. */
  shutdownTimeout?: number;
  /** Takes each line of the log. The default writes it to standard error. */
  log?(line: string): void;
}

export interface Gateway {
  /** The URL of `/senml` at each address: those of CoAP, then those of HTTP. */
  readonly urls: string[];
  /** Reads the key file again. If that throws, the keys stay as they were. */
  reload(): void;
  /** Refuses new packs, answers those under way, and closes the inputs and the output. */
  close(): Promise<void>;
}

/** Lines that standard error has no room for are dropped, so that it cannot stop the gateway. */
export function standardError(): (line: string) => void {
  const descriptor = new Descriptor(2);
  return (line) => {
    if (descriptor.waiting >= MAX_WAITING_LOG_LINES) return;
    descriptor.write(`${visible(line)}\n`).catch(() => {});
  };
}

/** Starts a gateway, and resolves once it listens. */
export async function createGateway(options: GatewayOptions = {}): Promise<Gateway> {
  checkSettings(options);
  const { profile, primaryUnits, forward, httpPort } = options;
  const { port = DEFAULTS.port, maxQueue = DEFAULTS.maxQueue } = options;
  const { queueTimeout = DEFAULTS.queueTimeout, forwardTimeout = DEFAULT_FORWARD_TIMEOUT } =
    options;
  const { shutdownTimeout = forward ? forwardTimeout : DEFAULTS.shutdownTimeout } = options;
  const limits = resolveLimits({ ...GATEWAY_LIMITS, ...options.limits });
  const namePrefix = new NamePrefix(options.namePrefix ?? '', profile);
  const token = options.httpToken && expandSecrets(options.httpToken);
  const loadKeys = () => (options.oscore ? readKeys(options.oscore, namePrefix) : []);
  const keys = loadKeys();
  const log = new Log(options.log ?? standardError());
  const onWarning = options.onWarning ?? ((warning) => logWarning(log, warning));

  const opened: (() => unknown)[] = [() => log.close()];
  const release = async () => {
    for (const close of opened.reverse()) await close();
  };
  const listen = async (scheme: string, host: string | undefined, at: number, open: Listen) => {
    const listeners = await bind(host, at, open);
    opened.push(() => closeAll(listeners));
    return listeners.map((listener) => urlOf(scheme, listener));
  };
  try {
    const state = options.state ? await State.open(options.state) : undefined;
    opened.push(() => state?.close());
    const writing = { limits, onWarning, fieldTypes: new Map() };
    const { output, templates } = await openOutput(options, writing, log);
    opened.push(() => output.close?.());
    if (!state && [namePrefix, ...templates].some(({ parts }) => parts.includes('sender'))) {
      throw new OptionError('invalid-option', '{sender} is the name of a key, so it needs OSCORE');
    }
    const reading = { limits, profile, primaryUnits, onWarning, namePrefix };
    const ingest = new Ingest(output, { ...reading, templates, maxQueue, queueTimeout }, log);
    const oscore = state && new OscoreServer(keys, state, ingest);
    const endpoint = new Endpoint(ingest, oscore);
    const urls = await listen('coap', options.host, port, (address, at) => {
      return listenUdp(address, at, endpoint, log);
    });
    if (httpPort !== undefined) {
      const http = new HttpInput(ingest, log, token, oscore !== undefined);
      urls.push(...(await listen('http', options.httpHost, httpPort, http.listen.bind(http))));
    }

    let closing: Promise<void> | undefined;
    const close = async () => {
      await ingest.close(shutdownTimeout);
      // The inputs answer the last packs in this turn.
      await new Promise(setImmediate);
      await release();
    };
    return { urls, reload: () => oscore?.setKeys(loadKeys()), close: () => (closing ??= close()) };
  } catch (error) {
    await release();
    throw error;
  }
}

function logWarning(log: Log, warning: Problem): void {
  const place = describePosition(warning);
  log.report(`warning: ${warning.message}${place && ` (${place})`}`, warning.code);
}

function checkSettings(options: GatewayOptions): void {
  checkOptions(options);
  checkChoice('primaryUnits', options.primaryUnits, [true, false]);
  for (const [name, [min, max]] of Object.entries(RANGES)) {
    const value = options[name as keyof typeof RANGES];
    if (value === undefined || (typeof value === 'number' && value >= min && value <= max))
      continue;
    throw badOption(name, `a number from ${min} to ${max}`, value);
  }
  // An empty value, as from an unset variable, must not switch a protection off.
  for (const name of ['host', 'oscore', 'state', 'httpHost', 'httpToken'] as const) {
    const value = options[name];
    if (value === undefined || (typeof value === 'string' && value !== '')) continue;
    throw new OptionError('invalid-option', `${name} must be text, and not empty`);
  }
  for (const [name, needed] of NEEDS) {
    if (options[name] === undefined || options[needed] !== undefined) continue;
    throw new OptionError('invalid-option', `${name} needs ${needed}`);
  }
}
