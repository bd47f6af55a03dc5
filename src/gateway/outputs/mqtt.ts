import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import type * as Mqtt from 'mqtt';
import { systemCode } from '../../node/system.js';
import type { ResolvedRecord } from '../../senml/rules/resolve.js';
import type { Log } from '../log.js';
import { badSetting } from '../operator.js';
import { refuseUnknownParts, Template, withoutBrackets } from '../origin.js';
import { OutputError, type Delivery, type Output, type Target } from './output.js';

const RECONNECT_MS = 1000;
const KEEPALIVE_SECONDS = 20;
/** As many as there are packet identifiers. */
const MAX_IN_FLIGHT = 65_535;
/** How brokers of version 3.1.1 and of version 5 refuse a version. */
const UNSUPPORTED_VERSION = [0x01, 0x84];
/** How they refuse the login: a bad user name or password, not authorized, or banned. */
const REFUSED_LOGIN = [0x04, 0x05, 0x86, 0x87, 0x8a];
/** The reason codes of a PUBACK that trying again will not change (MQTT 5 section 3.4.2.1). */
const PERMANENT: Record<number, OutputError['code']> = {
  0x87: 'gateway-refused',
  0x90: 'gateway-refused',
  0x95: 'too-large',
  0x99: 'pack-refused',
};

interface Publication {
  topic: string;
  payload: string | Buffer;
  resolve(): void;
  reject(error: unknown): void;
}

async function loadMqtt(): Promise<typeof Mqtt> {
  try {
    return await import('mqtt');
  } catch (error) {
    if (!systemCode(error)?.endsWith('MODULE_NOT_FOUND')) throw error;
    const reason = 'MQTT needs the package mqtt; install it beside exiguous: npm install mqtt';
    throw badSetting(reason);
  }
}

/**
 * Publishes each pack at QoS 1. Every connection has a client of its own: one that reconnects by
 * itself would publish packs again whose senders have been told to send them again.
 */
export class MqttOutput implements Output {
  readonly templates: [topic: Template];
  private readonly waiting: Publication[] = [];
  /** With the time at which each was published. */
  private readonly inFlight = new Map<Publication, number>();
  private deadline: NodeJS.Timeout | undefined;
  private client: Mqtt.MqttClient | undefined;
  /** What the broker allows, while it is connected. */
  private session: { maxInFlight: number; maxBytes: number; hasAnswered?: true } | undefined;
  /** Why the last connection ended, until the next is made. */
  private failure: Error | undefined;
  /** Version 5 comes first, as only there does a broker say that it refuses a message. */
  private version: 4 | 5 = 5;
  private reconnection: NodeJS.Timeout | undefined;

  constructor(
    private readonly target: Target,
    private readonly log: Log,
  ) {
    const { pathname, href } = target.url;
    const expand = (text: string) => {
      if (!/[+#\0]/.test(text) && !/[?#]/.test(href)) return refuseUnknownParts(text);
      throw badSetting('an MQTT topic cannot hold +, # or ?');
    };
    this.templates = [new Template(decodeURIComponent(pathname.slice(1)), expand)];
    if (pathname.length <= 1) {
      throw badSetting('the MQTT URL needs a topic: mqtt://HOST/TOPIC');
    }
  }

  get isReady(): boolean {
    return this.session !== undefined;
  }

  /** Begins to connect. Packs that arrive meanwhile wait for the outcome. */
  async open(): Promise<void> {
    this.connect(await loadMqtt());
  }

  write(records: ResolvedRecord[], delivery: Delivery): Promise<void> {
    const body = this.target.encode(records);
    const payload = typeof body === 'string' ? body : Buffer.from(body);
    const topic = this.templates[0].fill(delivery.origin);
    return new Promise((resolve, reject) => {
      if (this.client === undefined) return reject(this.failure);
      const message = { topic, payload, resolve, reject };
      this.waiting.push(message);
      this.publishWaiting();
      delivery.onAbort = (reason) => {
        const index = this.waiting.indexOf(message);
        if (index >= 0) this.waiting.splice(index, 1)[0].reject(reason);
      };
    });
  }

  async close(): Promise<void> {
    const { client } = this;
    const isIdle = this.isReady && this.inFlight.size === 0;
    clearTimeout(this.reconnection);
    this.abandon(new Error('the output is closed'));
    const deadline = setTimeout(() => client?.stream.destroy(), RECONNECT_MS);
    await client?.endAsync(!isIdle);
    clearTimeout(deadline);
  }

  private connect(mqtt: typeof Mqtt): void {
    const { url, timeout, tls } = this.target;
    const client = mqtt.connect({
      protocol: url.protocol === 'mqtts:' ? 'mqtts' : 'mqtt',
      host: withoutBrackets(url.hostname),
      port: Number(url.port) || undefined,
      username: decodeURIComponent(url.username) || undefined,
      password: decodeURIComponent(url.password) || undefined,
      // A broker drops the older of two connections with one identifier.
      clientId: `exiguous${randomBytes(7).toString('hex')}`,
      protocolVersion: this.version,
      keepalive: KEEPALIVE_SECONDS,
      connectTimeout: timeout * 1000,
      reconnectPeriod: 0,
      reschedulePings: false,
      // Its debug log is slow even when it is off, and shows the password when it is on.
      log() {},
      // The cache holds a buffer for each of 65,536 numbers.
      writeCache: false,
      ...tls,
    });
    this.client = client;
    (client.stream as Socket).setNoDelay();
    client.on('connect', ({ properties = {} }) => {
      const { receiveMaximum = MAX_IN_FLIGHT, maximumPacketSize = Infinity } = properties;
      this.session = { maxInFlight: receiveMaximum, maxBytes: maximumPacketSize };
      if (this.failure) this.log.write(`the broker at ${url.host} is connected`);
      this.failure = undefined;
      this.publishWaiting();
    });
    const end = (error: Error) => {
      if (this.client !== client) return;
      const { code } = error as Mqtt.ErrorWithReasonCode;
      if (this.version === 5 && !this.isReady && UNSUPPORTED_VERSION.includes(code)) {
        this.log.write('the broker lacks MQTT 5, and may drop messages without saying so');
        this.version = 4;
        this.connect(mqtt);
      } else if (this.session?.hasAnswered) {
        // Mosquitto hangs up after it has refused a message, which should not stop the others.
        this.drop(new Error(`lost the connection to ${url.host}: ${error.message || code}`));
        this.connect(mqtt);
      } else {
        const reason = `no connection to ${url.host}: ${error.message || code}`;
        const isRefused = REFUSED_LOGIN.includes(code);
        this.abandon(new OutputError(isRefused ? 'gateway-refused' : 'output-failed', reason));
        this.log.report(reason);
        this.reconnection = setTimeout(() => this.connect(mqtt), RECONNECT_MS);
      }
      client.end(true);
    };
    client.on('error', end);
    client.on('close', () => end(new Error('the broker closed it')));
  }

  /** Forgets the connection, and fails what was sent on it. */
  private drop(failure: Error): void {
    this.client = this.session = undefined;
    for (const { reject } of this.inFlight.keys()) reject(failure);
    this.inFlight.clear();
  }

  /** Also fails what waits, and what comes before the next attempt. */
  private abandon(failure: Error): void {
    this.drop(failure);
    this.failure = failure;
    for (const { reject } of this.waiting.splice(0)) reject(failure);
  }

  private publishWaiting(): void {
    while (this.session && this.inFlight.size < this.session.maxInFlight) {
      const message = this.waiting.shift();
      if (message === undefined) return;
      if (packetSize(message) <= this.session.maxBytes) this.publish(this.client!, message);
      else message.reject(new OutputError('too-large', 'the pack is too large for the broker'));
    }
  }

  private watchOldest(): void {
    const { timeout } = this.target;
    const [published] = this.inFlight.values();
    this.deadline = undefined;
    if (published === undefined) return;
    const left = published + timeout * 1000 - performance.now();
    if (left > 0) this.deadline = setTimeout(() => this.watchOldest(), left).unref();
    else this.client!.emit('error', new Error(`no acknowledgement within ${timeout} s`));
  }

  private publish(client: Mqtt.MqttClient, message: Publication): void {
    this.inFlight.set(message, performance.now());
    if (this.deadline === undefined) this.watchOldest();
    // All that is published in one turn of the event loop leaves in one call to the system.
    const socket = client.stream as Socket;
    if (socket.writableCorked === 0) {
      socket.cork();
      setImmediate(() => socket.uncork());
    }
    client.publish(message.topic, message.payload, { qos: 1 }, (error) => {
      if (!this.inFlight.delete(message)) return;
      this.session!.hasAnswered = true;
      if (error) {
        const code = PERMANENT[(error as Mqtt.ErrorWithReasonCode).code] ?? 'output-failed';
        message.reject(new OutputError(code, `the broker did not take it: ${error.message}`));
      } else message.resolve();
      this.publishWaiting();
    });
  }
}

/** At most: the fixed header, the topic's length, the packet identifier, and no properties. */
function packetSize({ topic, payload }: Publication): number {
  return 5 + 2 + Buffer.byteLength(topic) + 2 + 1 + Buffer.byteLength(payload);
}
