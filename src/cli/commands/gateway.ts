import { createWriteStream, fstatSync } from 'node:fs';
import { forwardSink } from '../../gateway/forward-sink.js';
import {
  DEFAULT_MAX_QUEUE,
  DEFAULT_PORT,
  GATEWAY_LIMITS,
  startGateway,
} from '../../gateway/gateway.js';
import { lineSink, type Sink } from '../../gateway/sink.js';
import { integerFlag, refuseFlags } from '../arguments.js';
import { defineCommand } from '../command.js';
import { BAD_INPUT, UsageError } from '../failure.js';
import { STDOUT } from '../io/descriptors.js';
import { createWarner, say, visible } from '../io/messages.js';

const DEFAULT_FORWARD_TIMEOUT = 10;
/** A target that is down fails every pack, and standard error may be a pipe that nobody reads. */
const QUIET_MILLISECONDS = 5000;

export default defineCommand({
  details: `Takes POST and PUT to /senml, and writes one resolved record a line. There is no DTLS.
A pack may have ${GATEWAY_LIMITS.inputSize} bytes; --limit inputSize=N changes that.`,
  limits: GATEWAY_LIMITS,
  flags: {
    host: { value: 'H', help: 'the address to listen on; by default 127.0.0.1 and ::1' },
    port: { value: 'P', help: `the UDP port; by default ${DEFAULT_PORT}, and 0 picks a free one` },
    forward: { value: 'URL', help: 'POST each resolved pack there instead' },
    'forward-timeout': {
      value: 'SECONDS',
      help: `how long the target may take; by default ${DEFAULT_FORWARD_TIMEOUT}`,
    },
    'max-queue': {
      value: 'N',
      help: `how many packs may wait to be written; by default ${DEFAULT_MAX_QUEUE}`,
    },
    profile: { value: 'NAME', choices: ['lwm2m'], help: 'allow what a profile allows' },
  },
  examples: [
    'exi gateway > records.ndjson',
    'exi gateway --host :: --forward http://localhost:8080/senml',
  ],
  async run({ flags, limits }) {
    const { host, forward, profile } = flags;
    if (host === '') throw new UsageError('--host needs an address');
    if (forward === undefined) refuseFlags(flags, ['forward-timeout'], 'needs --forward');
    const port = integerFlag('port', flags.port ?? `${DEFAULT_PORT}`, 0, 65_535);
    const maxQueue = integerFlag('max-queue', flags['max-queue'] ?? `${DEFAULT_MAX_QUEUE}`, 1);
    const timeout = flags['forward-timeout'] ?? `${DEFAULT_FORWARD_TIMEOUT}`;

    let stop: (status: number) => void;
    const stopped = new Promise<number>((resolve) => (stop = resolve));
    process.on('SIGTERM', () => stop(0)).once('SIGINT', () => stop(0));
    const sink =
      forward === undefined
        ? standardOutput(() => stop(BAD_INPUT))
        : forwardSink(forward, integerFlag('forward-timeout', timeout, 1, 3600));

    const reports = { onError: createReporter(), onWarning: createWarner() };
    const gateway = await startGateway({ sink, host, port, maxQueue, profile, limits, ...reports });
    say(`Listening on ${gateway.urls.join(' and ')}`);
    const status = await stopped;
    await gateway.close();
    return status;
  },
});

function standardOutput(onBroken: () => void): Sink {
  // On a file, process.stdout takes a short write, as on a full disk, for a whole one.
  const stream = fstatSync(STDOUT).isFile()
    ? createWriteStream('', { fd: STDOUT })
    : process.stdout;
  stream.on('error', onBroken);
  const lines = lineSink(stream);
  // The escapes are JSON's own, so only a terminal sees a difference.
  return { write: (records) => lines.write(records.map(visible)) };
}

function createReporter(): (error: Error) => void {
  let quietUntil = 0;
  let unreported = 0;
  return (error) => {
    if (performance.now() < quietUntil) {
      unreported++;
      return;
    }
    const others = unreported > 0 ? `, and ${unreported} more since the last message` : '';
    const cause = error.message || (error as NodeJS.ErrnoException).code;
    say(`exi: a pack was not stored${others}: ${cause}`);
    quietUntil = performance.now() + QUIET_MILLISECONDS;
    unreported = 0;
  };
}
