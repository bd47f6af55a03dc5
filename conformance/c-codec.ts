import assert from 'node:assert/strict';
import { Project } from '../integration/c-codec/build.js';
import { toHex } from '../src/common/hex.js';
import { decodeObject, encodeObject } from '../src/objects/index.js';
import type { Case, Suite } from './suite.js';
import { readChargingMessages } from './support/v2g.js';

type Message = ReturnType<typeof readChargingMessages>[number];

/** What a signature covers, wherever the message has it: SignedInfo, and elements with an Id. */
function signedParts(object: object): object[] {
  return Object.entries(object).flatMap(([key, value]) => {
    if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return [];
    // The declarations of eMAID differ, so a fragment has no type for it.
    const isSigned = key === 'SignedInfo' || ('Id' in value && !/^(eMAID|\d+)$/.test(key));
    return [...(isSigned ? [{ [key]: value }] : []), ...signedParts(value)];
  });
}

/** Builds one program with a codec for each schema, and runs every message through it. */
function runAll(messages: Message[]) {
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
    const checks = project.check('sanitizers');
    const recode = project.recoder(['gcc']);
    return new Map(
      messages.map((message) => {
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
        return [message, { fault, streams, results: recode(streams) }];
      }),
    );
  } finally {
    project.remove();
  }
}

function cases(): Case[] {
  const messages = ['messages.jsonl', 'captures.jsonl'].flatMap((file) =>
    readChargingMessages(file),
  );
  let outcomes: ReturnType<typeof runAll> | undefined;
  return messages.map((message) => ({
    id: message.id,
    group: message.schema.replace(/^schemas\/|\.xsd$/g, ''),
    run() {
      const { fault, streams, results } = (outcomes ??= runAll(messages)).get(message)!;
      assert.equal(fault, '', `from its values: ${fault}`);
      assert.deepEqual(
        results.map(({ decoded, encoded, hex }) => [decoded, encoded, hex]),
        streams.map(({ hex }) => ['OK', 'OK', hex]),
      );
    },
  }));
}

export default { name: 'Charging messages through the C codec', cases } satisfies Suite;
