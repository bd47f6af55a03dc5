import assert from 'node:assert/strict';
import { Project } from '../integration/c-codec/build.js';
import { toHex } from '../src/common/bytes.js';
import { decodeObject, encodeObject } from '../src/objects/index.js';
import type { Case, Suite } from './suite.js';
import { readChargingMessages } from './support/v2g.js';

type Message = ReturnType<typeof readChargingMessages>[number];

const ID = '{urn:iso:15118:2:2013:MsgDataTypes}Id';

/** What a signature covers, wherever the message has it: SignedInfo, and elements with an Id. */
function signedParts(object: object): object[] {
  return Object.entries(object).flatMap(([key, value]) => {
    if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return [];
    // The declarations of eMAID differ, so as a fragment's root it has the generic form.
    if (key === 'eMAID')
      return [{ eMAID: { $attributes: { [ID]: value.Id }, $value: value.$value } }];
    const isSigned = key === 'SignedInfo' || ('Id' in value && !/^\d+$/.test(key));
    return [...(isSigned ? [{ [key]: value }] : []), ...signedParts(value)];
  });
}

/** Builds one program with a codec for each schema, and runs every message through it. */
async function runAll(messages: Message[]) {
  const project = new Project();
  const schemas = [...new Set(messages.map(({ schema }) => schema))];
  const nameOf = ({ schema }: Message) => `codec${schemas.indexOf(schema)}`;
  const siblings = (schema: string) => messages.filter((message) => message.schema === schema);
  const objects = new Map(messages.map((each) => [each, decodeObject(each.bytes, each.options)]));
  try {
    for (const own of schemas.map(siblings)) {
      project.add(nameOf(own[0]), own[0].options, {
        vectors: own.map((each) => objects.get(each)),
      });
    }
    const checks = await project.check('sanitizers');
    const recode = await project.recoder(['gcc']);
    const outcomes = [];
    for (const message of messages) {
      const name = nameOf(message);
      const fragments = signedParts(objects.get(message)!).map((part) =>
        toHex(encodeObject(part, { ...message.options, fragment: true })),
      );
      const streams = [
        { name, hex: toHex(message.bytes) },
        ...fragments.map((hex) => ({ name, hex, fragment: true })),
      ];
      const index = siblings(message.schema).indexOf(message);
      const { fault } = checks.find((check) => check.name === name && check.index === index)!;
      outcomes.push({ fault, streams, results: await recode(streams) });
    }
    return outcomes;
  } finally {
    project.remove();
  }
}

const messages = ['messages.jsonl', 'captures.jsonl'].flatMap((file) => readChargingMessages(file));
const outcomes = await runAll(messages).catch((error: Error) => error);

function cases(): Case[] {
  return messages.map((message, at) => ({
    id: message.id,
    group: message.schema.replace(/^schemas\/|\.xsd$/g, ''),
    run() {
      if (outcomes instanceof Error) throw outcomes;
      const { fault, streams, results } = outcomes[at];
      assert.equal(fault, '', `from its values: ${fault}`);
      assert.deepEqual(
        results.map(({ decoded, encoded, hex }) => [decoded, encoded, hex]),
        streams.map(({ hex }) => ['OK', 'OK', hex]),
      );
    },
  }));
}

export default { name: 'Charging messages through the C codec', cases } satisfies Suite;
