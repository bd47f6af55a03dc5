import { setFlagsFromString } from 'node:v8';
import { isObject } from '../../common/arguments.js';
import { InputError, OptionError, quote } from '../../common/errors.js';
import { createGateway } from '../../gateway/gateway.js';
import { standardError } from '../../gateway/log.js';
import { namedFields, readJson } from '../../gateway/operator.js';
import {
  checkNeeds,
  DEFAULTS,
  GATEWAY_LIMITS,
  MQTT_VERSIONS,
  RANGES,
  type GatewayOptions,
} from '../../gateway/settings.js';
import { camelCase, COMMON_FLAGS, dashed, integerFlag, parseInvocation } from '../arguments.js';
import { OUTPUT_FORMATS } from '../../senml/formats/serialize.js';
import { defineCommand, type Command, type Flag, type Invocation } from '../command.js';
import { PRIMARY_UNITS_FLAG, PROFILE_FLAG } from '../exi-flags.js';
import { BAD_INPUT, UsageError } from '../failure.js';

const CONFIG_VERSION = 1;

// prettier-ignore
const FLAGS = {
  config: { value: 'FILE', help: 'a JSON object of flags; those given here come first' },
  host: { value: 'H', help: 'the address to listen on; by default 127.0.0.1 and ::1' },
  port: { value: 'P', help: `the UDP port; by default ${DEFAULTS.port}, and 0 picks a free one` },
  open: { help: 'take unprotected packs on an address other than loopback' },
  'name-prefix': { value: 'TEXT', help: 'put this in front of each name' },
  template: { value: 'FILE|DIR', multiple: true, help: 'also take the frames of these templates, as Content-Format 47' },
  oscore: { value: 'KEYS', help: 'record only what a key of this file protects' },
  state: { value: 'DIR', help: 'where OSCORE keeps what must survive a restart' },
  forward: { value: 'URL', help: 'send each pack to an http, https, mqtt or mqtts URL' },
  to: { value: 'FORMAT', choices: OUTPUT_FORMATS, help: 'by default json, or ndjson if not forwarded' },
  header: { value: '"NAME: VALUE"', multiple: true, help: 'a header for an HTTP target' },
  'forward-timeout': { value: 'SECONDS', help: `how long the target may take; by default ${DEFAULTS.forwardTimeout}` },
  'forward-ca': { value: 'PEM', help: "the authorities to trust for the target's certificate" },
  'forward-cert': { value: 'PEM', help: 'a certificate to show to the target' },
  'forward-key': { value: 'PEM', help: 'the key of that certificate' },
  'mqtt-version': { value: 'V', choices: MQTT_VERSIONS, help: 'by default 5, in which a broker can refuse a pack' },
  'allow-no-subscribers': { help: 'acknowledge packs that the broker delivers to nobody' },
  ...PRIMARY_UNITS_FLAG,
  'http-port': { value: 'N', help: 'serve POST /senml, GET /health and GET /metrics' },
  'http-host': { value: 'H', help: 'the address for that; by default 127.0.0.1 and ::1' },
  'http-token': { value: 'TOKEN', help: 'the bearer token for posting, such as {env:TOKEN}' },
  'max-queue': { value: 'N', help: `how many packs may wait to be written; by default ${DEFAULTS.maxQueue}` },
  'queue-timeout': { value: 'SECONDS', help: `how long a pack may wait; by default ${DEFAULTS.queueTimeout}` },
  'shutdown-timeout': { value: 'SECONDS', help: `how long to finish packs; by default ${DEFAULTS.shutdownTimeout}, or the target's time` },
  ...PROFILE_FLAG,
} as const;

const command: Command<typeof FLAGS> = defineCommand({
  details: `Takes POST and PUT to /senml, and writes one resolved record a line.
{path}, {query:NAME}, {address} and {sender} in a prefix, URL or header stand for who sent the pack.
{env:NAME} and {file:PATH} in a URL, header or token stand for a secret.
SIGHUP reloads the keys and the templates.
A pack may have ${GATEWAY_LIMITS.inputSize} bytes; --limit inputSize=N changes that.`,
  limits: GATEWAY_LIMITS,
  flags: FLAGS,
  examples: [
    'exi gateway > records.ndjson',
    "exi gateway --name-prefix 'urn:dev:mac:{query:ep}:' --forward http://localhost:8080/senml",
    "exi gateway --host :: --oscore keys.json --state state --forward 'mqtt://localhost/senml/{sender}'",
  ],
  async run(invocation) {
    const settings = settingsOf(withConfig(invocation));
    // By default, the heap may grow to four times what a large pack needs while it is read.
    setFlagsFromString('--heap-growing-percent=30');
    let stop: (status: number) => void;
    const stopped = new Promise<number>((resolve) => (stop = resolve));
    process.on('SIGTERM', () => stop(0)).once('SIGINT', () => stop(0));

    const say = standardError();
    // Whoever starts the gateway may wait for its first line.
    let early: string[] | undefined = [];
    const log = (line: string) => void (early ? early.push(line) : say(`exi: ${line}`));
    const starting = createGateway({ ...settings, log, onOutputBroken: () => stop(BAD_INPUT) });
    process.on('SIGHUP', () => {
      starting
        .then((gateway) => gateway.reload())
        .then(
          () => log('reloaded; a change of the flags or the config needs a restart'),
          (error: Error) => log(`the settings stay as they were: ${error.message}`),
        );
    });
    const gateway = await starting;
    say(`Listening on ${gateway.urls.join(' and ')}`);
    const lines = early;
    early = undefined;
    lines.forEach(log);
    const status = await stopped;
    await gateway.close();
    return status;
  },
});

export default command;

function settingsOf({ flags, limits }: Invocation): GatewayOptions {
  const settings: Record<string, unknown> = { limits };
  for (const [flag, value] of Object.entries(flags)) {
    const name = camelCase(flag);
    if (value === '' && flag !== 'name-prefix') throw new UsageError(`--${flag} needs a value`);
    if (!Object.hasOwn(RANGES, name)) settings[name] = value;
    else {
      const [min, max] = RANGES[name as keyof typeof RANGES];
      settings[name] = integerFlag(flag, value as string, name.endsWith('Timeout') ? 1 : min, max);
    }
  }
  checkNeeds(settings, (name) => `--${dashed(name)}`);
  return settings;
}

/** Reads the file's flags as if they were typed. Limits add up; other flags replace the file's. */
function withConfig(invocation: Invocation<typeof FLAGS>): Invocation {
  const file = invocation.flags.config;
  if (file === undefined) return invocation;
  const parse = (flags: object) => {
    const args = Object.entries(flags).flatMap(([name, values]) =>
      [values].flat().map((value) => (value === true ? `--${name}` : `--${name}=${value}`)),
    );
    return parseInvocation(command as Command, args)!;
  };
  const config = readConfig(file);
  try {
    parse(config);
  } catch (error) {
    throw error instanceof OptionError ? error.at({ file }) : error;
  }
  const typed: Record<string, unknown> = invocation.flags;
  const limit = [config.limit ?? [], typed.limit ?? []].flat();
  return parse({ ...config, ...typed, limit });
}

function readConfig(file: string): Record<string, unknown> {
  const invalid = (reason: string) => new InputError('invalid-config', reason, { file });
  const json = readJson(file);
  if (!isObject(json)) throw invalid('the config must be a JSON object of flags');
  const known: Record<string, Flag> = { ...FLAGS, limit: COMMON_FLAGS.limit };
  const names = ['version', ...Object.keys(known).filter((flag) => flag !== 'config')];
  const refuse = (given: string, repeated?: string) =>
    repeated
      ? invalid(`${repeated} is given twice`)
      : new UsageError(`unknown flag ${quote(given)}`).at({ file });
  const flags: Record<string, unknown> = {};
  for (const [name, value] of namedFields(json, names, refuse, ['limit', 'header', 'template'])) {
    if (name === 'version') {
      if (`${value}` === `${CONFIG_VERSION}`) continue;
      throw invalid(`this release reads only version ${CONFIG_VERSION} of the config`);
    }
    const values = valuesOf(name, value);
    const isSwitch = known[name].value === undefined;
    const fits = (each: unknown) =>
      isSwitch ? each === true : /^(string|number)$/.test(typeof each);
    if (!values.every(fits)) {
      throw invalid(`${name} must be ${isSwitch ? 'true or false' : 'text or a number'}`);
    }
    flags[name] = values;
  }
  return flags;

  function valuesOf(name: string, value: unknown): unknown[] {
    if (value === false && known[name].value === undefined) return [];
    if (!known[name].multiple) return [value];
    if (!isObject(value)) return [value].flat();
    const between = name === 'header' ? ': ' : '=';
    return Object.entries(value).map(([key, each]) =>
      isObject(each) ? each : key + between + each,
    );
  }
}
