import { quote, withPlace } from '../common/errors.js';
import { DEFAULT_LIMITS, resolveLimits } from '../common/limits.js';
import { readTemplateFiles } from '../node/template-files.js';
import { Templates } from '../senml/device/templates.js';
import type { Problem } from '../senml/warnings.js';
import { Ingest } from './ingest.js';
import { bind, closeAll, isLoopback, urlOf, type Listen } from './inputs/bind.js';
import { Endpoint } from './inputs/coap/endpoint.js';
import { listenUdp } from './inputs/coap/sockets.js';
import { HttpInput } from './inputs/http.js';
import { readKeys } from './inputs/oscore/keys.js';
import { lockKeyFile } from './inputs/oscore/locks.js';
import { OscoreServer } from './inputs/oscore/server.js';
import { State } from './inputs/oscore/state.js';
import { Log, standardError } from './log.js';
import { badSetting, expandSecrets } from './operator.js';
import { NamePrefix } from './origin.js';
import { openOutput } from './outputs/open.js';
import { checkSettings, DEFAULTS, GATEWAY_LIMITS, type GatewayOptions } from './settings.js';

export interface Gateway {
  /** The URL of `/senml` at each address: those of CoAP, then those of HTTP. */
  readonly urls: string[];
  /** Reads the key file and the templates again. If that throws, all stays as it was. */
  reload(): void;
  /** Refuses new packs, answers those under way, and closes the inputs and the output. */
  close(): Promise<void>;
}

/** Starts a gateway, and resolves once it listens. */
export async function createGateway(options: GatewayOptions = {}): Promise<Gateway> {
  checkSettings(options);
  const { profile, primaryUnits, forward, httpPort } = options;
  const { port = DEFAULTS.port, maxQueue = DEFAULTS.maxQueue } = options;
  const { queueTimeout = DEFAULTS.queueTimeout, forwardTimeout = DEFAULTS.forwardTimeout } =
    options;
  const { shutdownTimeout = forward ? forwardTimeout : DEFAULTS.shutdownTimeout } = options;
  const limits = resolveLimits({ ...GATEWAY_LIMITS, ...options.limits });
  const namePrefix = new NamePrefix(options.namePrefix ?? '', profile);
  const token = options.httpToken && expandSecrets(options.httpToken);
  const loadKeys = () => (options.oscore ? readKeys(options.oscore, namePrefix) : []);
  const loadDevices = () =>
    options.template?.length
      ? new Templates(readTemplateFiles(options.template, DEFAULT_LIMITS))
      : undefined;
  const [keys, devices] = [loadKeys(), loadDevices()];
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
    if (options.oscore) opened.push(await lockKeyFile(options.oscore));
    const { output, templates } = await openOutput(options, { limits, onWarning }, log);
    opened.push(() => output.close?.());
    if (
      !options.oscore &&
      [namePrefix, ...templates].some(({ parts }) => parts.includes('sender'))
    ) {
      throw badSetting('{sender} is the name of a key, so it needs OSCORE');
    }
    const state = options.state ? await State.open(options.state, log) : undefined;
    opened.push(() => state?.close());
    const reading = { limits, profile, primaryUnits, onWarning, namePrefix };
    const ingest = new Ingest(output, { ...reading, templates, maxQueue, queueTimeout }, log);
    ingest.devices = devices;
    const oscore = state && new OscoreServer(keys, state, ingest);
    const endpoint = new Endpoint(ingest, oscore);
    const urls = await listen('coap', options.host, port, (address, at) => {
      if (oscore || options.open || isLoopback(address))
        return listenUdp(address, at, endpoint, log);
      const remedy = 'protect them with --oscore, or allow that with --open';
      throw badSetting(
        `on ${quote(address)}, anyone who reaches the port could send packs; ${remedy}`,
      );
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
    // Every file is read before any takes effect, so that a bad one changes nothing.
    const reload = () => {
      const [newKeys, newDevices] = [loadKeys(), loadDevices()];
      oscore?.setKeys(newKeys);
      ingest.devices = newDevices;
    };
    return { urls, reload, close: () => (closing ??= close()) };
  } catch (error) {
    await release();
    throw error;
  }
}

function logWarning(log: Log, warning: Problem): void {
  log.report(`warning: ${withPlace(warning.message, warning)}`, warning.code);
}
