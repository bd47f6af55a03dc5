import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import type * as Mqtt from 'mqtt';
import { quote } from '../../common/errors.js';
import { systemCode } from '../../node/system.js';
import type { ResolvedRecord } from '../../senml/rules/resolve.js';
import type { Log } from '../log.js';
import { badSetting } from '../operator.js';
import { refuseUnknownParts, Template, withoutBrackets } from '../origin.js';
import type { OutputOptions } from '../settings.js';
import {
  ConnectionError,
  hold,
  OutputError,
  type Delivery,
  type Output,
  type Target,
} from './output.js';

const RECONNECT_MS = 1000;
const KEEPALIVE_SECONDS = 20;
/** As many as there are packet identifiers. */
const MAX_IN_FLIGHT = 65_535;
/** Reason codes (MQTT 5 section 2.4). */
const [NO_SUBSCRIBERS, TOO_LARGE] = [0x10, 0x95];
/** How brokers of version 3.1.1 and of version 5 refuse a version. */
const UNSUPPORTED_VERSION = [0x01, 0x84];
/** How they refuse the login: a bad user name or password, not authorized, or banned. */
const REFUSED_LOGIN = [0x04, 0x05, 0x86, 0x87, 0x8a];
/** How they refuse a message for its sender, topic, format or QoS, which the operator chose. */
const REFUSED_SETTINGS = [0x87, 0x90, 0x99, 0x9b];
/**
 * Mosquitto's last words past its `message_size_limit`, in hex. The package takes them for a
 * malformed packet, as the standard does not allow this code in a PUBACK.
 */
const PUBACK_TOO_LARGE = /^4003....95$/;

interface Publication {
  topic: string;
  payload: Buffer;
  resolve(): void;
  reject(error: unknown): void;
}

interface Session {
  maxInFlight: number;
  maxBytes: number;
  /** The packet identifiers of messages that were just acknowledged as delivered to nobody. */
  unrouted: Set<number | undefined>;
  lastAnswer?: 'taken' | 'refused';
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
  /** Absent unless the broker is connected. */
  private session: Session | undefined;
  /** Why the last connection ended, until the next is made. */
  private failure: Error | undefined;
  private reconnection: NodeJS.Timeout | undefined;

  constructor(
    private readonly target: Target,
    private readonly options: Pick<OutputOptions, 'mqttVersion' | 'allowNoSubscribers'>,
    private readonly log: Log,
  ) {
    const { pathname, href, username, password } = target.url;
    const expand = (text: string) => {
      if (!/[+#\p{Cc}]/u.test(text) && !/[?#]/.test(href)) return refuseUnknownParts(text);
      throw badSetting('an MQTT topic cannot hold +, #, ? or a control character');
    };
    this.templates = [new Template(decodeURIComponent(pathname.slice(1)), expand)];
    if (pathname.length <= 1) {
      throw badSetting('the MQTT URL needs a topic: mqtt://HOST/TOPIC');
    }
    if (password && !username) {
      throw badSetting('an MQTT password needs a user name: mqtt://USER:PASSWORD@HOST/TOPIC');
    }
  }

  get isReady(): boolean {
    return this.session !== undefined;
  }

  /** Begins to connect. Packs that arrive meanwhile wait for the outcome. */
  async open(): Promise<void> {
    this.connect(await loadMqtt());
    if (this.options.mqttVersion !== '3.1.1') return;
    this.log.write('warning: under MQTT 3.1.1, a broker also acknowledges packs that it drops');
  }

  write(records: ResolvedRecord[], delivery: Delivery): Promise<void> {
    const payload = hold(this.target.encode(records), delivery);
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
      protocolVersion: this.options.mqttVersion === '3.1.1' ? 4 : 5,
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
    const end = (reason: string, code?: OutputError['code']) => {
      if (this.client !== client) return;
      this.reconnect(mqtt, reason, code);
      client.end(true);
    };
    client.on('connect', ({ properties = {} }) => {
      const { receiveMaximum = MAX_IN_FLIGHT, maximumPacketSize = Infinity } = properties;
      if (properties.maximumQoS === 0) {
        return end('the broker allows only QoS 0, which acknowledges nothing', 'gateway-refused');
      }
      this.session = {
        maxInFlight: receiveMaximum,
        maxBytes: maximumPacketSize,
        unrouted: new Set(),
      };
      if (this.failure) this.log.write(`the broker at ${url.host} is connected`);
      this.failure = undefined;
      this.publishWaiting();
    });
    client.on('packetreceive', (packet) => {
      if (packet.cmd !== 'puback' || packet.reasonCode !== NO_SUBSCRIBERS) return;
      if (!this.options.allowNoSubscribers) this.session?.unrouted.add(packet.messageId);
    });
    client.on('disconnect', ({ reasonCode = 0 }) => {
      const name = (mqtt.ReasonCodes as Record<number, string>)[reasonCode] || reasonCode;
      const reason = `the broker hung up: ${name}`;
      if (this.client === client) this.blame(reasonCode, reason, packetSize);
      end(reason);
    });
    let received = Buffer.alloc(0);
    client.stream.prependListener('data', (bytes) => (received = bytes));
    client.on('error', (error) => {
      const { code, message } = error as Mqtt.ErrorWithReasonCode;
      if (this.client === client && PUBACK_TOO_LARGE.test(received.subarray(-5).toString('hex'))) {
        this.blame(
          TOO_LARGE,
          'the pack is too large for the broker',
          ({ payload }) => payload.length,
        );
      }
      if (UNSUPPORTED_VERSION.includes(code)) {
        return end(
          'the broker refuses this version of MQTT; see --mqtt-version',
          'gateway-refused',
        );
      }
      end(message || `${code}`, REFUSED_LOGIN.includes(code) ? 'gateway-refused' : undefined);
    });
    client.on('close', () => end('the broker closed it'));
  }

  /** Refuses the message that a broker hangs up over, unless it has just refused one by itself. */
  private blame(code: number, reason: string, sizeOf: (message: Publication) => number): void {
    const refusal = refusalOf(code, reason);
    const messages = [...this.inFlight.keys()];
    if (refusal.code === 'output-failed' || this.session?.lastAnswer === 'refused') return;
    // If any is too large, the largest is. Otherwise the broker has stopped at the oldest.
    const [culprit] =
      code === TOO_LARGE ? messages.sort((a, b) => sizeOf(b) - sizeOf(a)) : messages;
    if (!this.inFlight.delete(culprit)) return;
    this.session!.lastAnswer = 'refused';
    culprit.reject(refusal);
  }

  private reconnect(
    mqtt: typeof Mqtt,
    reason: string,
    code: OutputError['code'] = 'output-failed',
  ) {
    const { host } = this.target.url;
    const lastAnswer = this.session?.lastAnswer;
    const what = lastAnswer ? 'lost the connection' : 'no connection';
    const failure = new ConnectionError(code, `${what} to ${host}: ${reason}`);
    // A broker that hangs up over one message has not read those behind it.
    if (lastAnswer === 'refused') {
      this.waiting.unshift(...this.inFlight.keys());
      this.inFlight.clear();
    } else this.log.report(failure.message);
    if (lastAnswer) {
      this.drop(failure);
      this.connect(mqtt);
    } else {
      this.abandon(failure);
      this.reconnection = setTimeout(() => this.connect(mqtt), RECONNECT_MS);
    }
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
    const session = this.session!;
    client.publish(message.topic, message.payload, { qos: 1 }, (error, packet) => {
      const code = (error as Mqtt.ErrorWithReasonCode | undefined)?.code;
      // An error without a reason code is no answer: the connection is ending.
      if (this.session !== session || (error && typeof code !== 'number')) return;
      this.inFlight.delete(message);
      session.lastAnswer = error ? 'refused' : 'taken';
      if (error) message.reject(refusalOf(code!, `the broker did not take it: ${error.message}`));
      else if (session.unrouted.delete(packet?.messageId)) {
        const remedy = 'if its rules take the message, use --allow-no-subscribers';
        message.reject(
          new Error(`the broker has no subscriber for ${quote(message.topic)}; ${remedy}`),
        );
      } else message.resolve();
      this.publishWaiting();
    });
  }
}

function refusalOf(code: number, message: string): OutputError {
  if (code === TOO_LARGE) return new OutputError('too-large', message);
  return new OutputError(
    REFUSED_SETTINGS.includes(code) ? 'gateway-refused' : 'output-failed',
    message,
  );
}

/** At most: the fixed header, the topic's length, the packet identifier, and no properties. */
function packetSize({ topic, payload }: Publication): number {
  return 5 + 2 + Buffer.byteLength(topic) + 2 + 1 + payload.length;
}
