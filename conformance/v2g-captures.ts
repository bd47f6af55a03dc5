import assert from 'node:assert/strict';
import { capture, tcp } from '../integration/capture-files.js';
import { encode, encodeV2gtp } from '../src/index.js';
import { decodeJson } from '../src/objects/index.js';
import { exi } from './command-field.js';
import type { Suite } from './suite.js';
import { readChargingMessages } from './support/v2g.js';

type Message = ReturnType<typeof readChargingMessages>[number];

/** Each with the ids of its messages. */
const PROTOCOLS = {
  'urn:din:70121:2012:MsgDef': /\bdin-(?!and)/,
  'urn:iso:15118:2:2013:MsgDef': /\biso2-/,
  'urn:iso:std:iso:15118:-20:AC': /\biso20-ac-/,
  'urn:iso:std:iso:15118:-20:DC': /\biso20-(?!ac-)/,
};
const PAYLOAD_TYPES = { CommonMessages: 0x8002, AC: 0x8003, DC: 0x8004 };
const DECODE = 'decode --schema v2g/schemas --value-partition-capacity 0 --to json'.split(' ');

/** The car offers every protocol, and the charger takes the one at `chosen`. */
export function handshake(model: Message, chosen: number): Message[] {
  const offers = Object.keys(PROTOCOLS).map(
    (uri, index) =>
      `<AppProtocol><ProtocolNamespace>${uri}</ProtocolNamespace><VersionNumberMajor>2</VersionNumberMajor>` +
      `<VersionNumberMinor>0</VersionNumberMinor><SchemaID>${index}</SchemaID><Priority>1</Priority></AppProtocol>`,
  );
  const reply = `<ResponseCode>OK_SuccessfulNegotiation</ResponseCode><SchemaID>${chosen}</SchemaID>`;
  return Object.entries({ Req: offers.join(''), Res: reply }).map(([kind, content]) => {
    const name = `a:supportedAppProtocol${kind}`;
    const xml = `<${name} xmlns:a="urn:iso:15118:2:2010:AppProtocol">${content}</${name}>`;
    return { ...model, id: kind.toLowerCase(), bytes: Buffer.from(encode(xml, model.options)) };
  });
}

export function frameOf({ schema, bytes }: Message): Buffer {
  const payloadType = PAYLOAD_TYPES[/([a-z]+)\.xsd/i.exec(schema)![1]] ?? 0x8001;
  return Buffer.from(encodeV2gtp({ payloadType, payload: bytes }));
}

function check(input: string | Uint8Array, messages: Message[]): void {
  const { status, stdout, stderr } = exi(DECODE, input);
  assert.deepEqual([status, stderr.replace(/^.* is read with .*\n/gm, '')], [0, '']);
  const expected = messages.map(({ bytes, options }) => decodeJson(bytes, options));
  assert.deepEqual(stdout.trim().split('\n'), expected);
}

/** The cars charge at once. Each message is split in two, and its first half is sent twice. */
function checkCapture(sessions: Message[][]): void {
  const connections = sessions.map((_, index) => tcp([10 + index, 49152], [2, 61341]));
  const turns = sessions
    .flatMap((session, index) => session.map((message, turn) => ({ message, turn, index })))
    .sort((a, b) => a.turn - b.turn);
  const packets = turns.map(({ message, index }) => {
    const send = connections[index][/\bres\b/.test(message.id) ? 'down' : 'up'];
    const frame = frameOf(message);
    const half = send(frame.subarray(0, frame.length >> 1));
    return [half, half, send(frame.subarray(frame.length >> 1))];
  });
  const file = capture([...connections.map(({ opening }) => opening), ...packets]);
  check(
    file,
    turns.map(({ message }) => message),
  );
}

/** Every real message, in a session of its protocol, among all the schemas. */
export default {
  name: 'v2g-captures',
  *cases() {
    const all = [...readChargingMessages(), ...readChargingMessages('captures.jsonl')];
    const sessions = Object.values(PROTOCOLS).map((ids, index) => [
      ...handshake(
        all.find(({ id }) => id.startsWith('handshake'))!,
        index,
      ),
      ...all.filter(({ id }) => ids.test(id)),
    ]);
    const messages = sessions.flat();
    const group = `${messages.length} messages of ${sessions.length} sessions`;
    const lines = messages.map((message) => frameOf(message).toString('hex')).join('\n');
    yield { id: 'pasted frames', group, run: () => check(lines, messages) };
    yield { id: 'pcapng', group, run: () => checkCapture(sessions) };
  },
} satisfies Suite;
