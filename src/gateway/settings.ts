/** What a gateway can be told, with the defaults and the checks. */

import { badOption, checkChoice, checkFlag } from '../common/arguments.js';
import type { LimitOptions } from '../common/limits.js';
import type { OutputFormat } from '../senml/formats/serialize.js';
import { checkOptions, type ProfileOptions } from '../senml/options.js';
import type { WarningOptions } from '../senml/warnings.js';
import { badSetting } from './operator.js';
import type { Output } from './outputs/output.js';

export const MQTT_VERSIONS = ['5', '3.1.1'] as const;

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
  /** The default is `5`. Under `3.1.1`, a broker cannot say that it refuses a message. */
  mqttVersion?: (typeof MQTT_VERSIONS)[number];
  /** Count a pack as written although the broker has no subscriber for it. */
  allowNoSubscribers?: boolean;
  /** @internal */
  onOutputBroken?(): void;
}

export interface GatewayOptions
  extends OutputOptions, LimitOptions, ProfileOptions, WarningOptions {
  /** Where to take CoAP. The default is the loopback address, of IPv4 and of IPv6. */
  host?: string;
  /** Take unprotected packs although `host` is not a loopback address. */
  open?: boolean;
  /** 0 picks a free port. */
  port?: number;
  /** Goes in front of each name. It may hold `{path}`, `{query:NAME}`, `{address}`, `{sender}`. */
  namePrefix?: string;
  /** The paths of templates, or of folders of them, whose devices send `application/exi`. */
  template?: readonly string[];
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

export const DEFAULTS = {
  port: 5683,
  maxQueue: 1024,
  forwardTimeout: 10,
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
const NEEDS = [
  ['oscore', 'state'],
  ['state', 'oscore'],
  ['httpHost', 'httpPort'],
  ['httpToken', 'httpPort'],
  ['header', 'forward'],
  ['forwardTimeout', 'forward'],
  ['mqttVersion', 'forward'],
  ['allowNoSubscribers', 'forward'],
  ['forwardCa', 'forward'],
  ['forwardCert', 'forwardKey'],
  ['forwardKey', 'forwardCert'],
  ['forwardCert', 'forward'],
] as const;

/** Lower than the library's, as one large pack holds up every other client while it is read. */
export const GATEWAY_LIMITS = { inputSize: 2 ** 20, outputSize: 16 * 2 ** 20 };

export function checkSettings(options: GatewayOptions): void {
  checkOptions(options);
  for (const name of ['primaryUnits', 'open', 'allowNoSubscribers'] as const)
    checkFlag(name, options[name]);
  checkChoice('mqttVersion', options.mqttVersion, MQTT_VERSIONS);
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
    throw badSetting(`${name} must be text, and not empty`);
  }
  const { template = [] } = options;
  if (!Array.isArray(template) || !template.every((path) => typeof path === 'string')) {
    throw badOption('template', 'an array of paths', template);
  }
  checkNeeds(options);
}

/** `show` spells the name of a setting as the user does. */
export function checkNeeds(options: GatewayOptions, show = (name: string) => name): void {
  for (const [name, needed] of NEEDS) {
    if ((options[name] ?? false) === false || options[needed] !== undefined) continue;
    throw badSetting(`${show(name)} needs ${show(needed)}`);
  }
  if (options.open && options.oscore !== undefined) {
    throw badSetting(
      `${show('open')} excludes ${show('oscore')}, which takes only protected packs`,
    );
  }
}
