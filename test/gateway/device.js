// An OSCORE client (RFC 8613) for tests and benchmarks. It shares no code with the gateway.

import { createCipheriv, createDecipheriv, createHash, hkdfSync } from 'node:crypto';
import { encode } from 'cborg';
import { generate, parse } from 'coap-packet';

const hex = (text) => Buffer.from(text, 'hex');
const CCM = { authTagLength: 8 };

/** An entry of the key file. */
export function keyOf(number, fields = {}) {
  const secret = createHash('sha256').update(`test key ${number}`).digest('hex').slice(0, 32);
  const deviceId = number.toString(16).padStart(4, '0');
  return { name: `node-${number}`, secret, deviceId, gatewayId: '', ...fields };
}

export function createDevice({ secret, salt = '', idContext, deviceId, gatewayId }) {
  const context = idContext === undefined ? null : hex(idContext);
  const derive = (id, type, size) => {
    const info = encode([hex(id), context, 10, type, size]);
    return Buffer.from(hkdfSync('sha256', hex(secret), hex(salt), info, size));
  };
  const [ownKey, gatewayKey] = [deviceId, gatewayId].map((id) => derive(id, 'Key', 16));
  const commonIv = derive('', 'IV', 13);
  const nonceOf = (id, piv) =>
    hex(`0${id.length / 2}${id.padStart(14, '0')}${piv.toString('hex').padStart(10, '0')}`).map(
      (byte, index) => byte ^ commonIv[index],
    );

  const device = {
    sequenceNumber: 0,
    sendsContext: context !== null,

    /** The outer options and payload for a plaintext, and the way to read its response. */
    seal(plaintext) {
      const digits = (device.sequenceNumber++).toString(16);
      const piv = hex(digits.length % 2 ? `0${digits}` : digits);
      const aad = encode(['Encrypt0', hex(''), encode([1, [10], hex(deviceId), piv, hex('')])]);
      const requestNonce = nonceOf(deviceId, piv);
      const cipher = createCipheriv('aes-128-ccm', ownKey, requestNonce, CCM);
      cipher.setAAD(aad, { plaintextLength: plaintext.length });
      const payload = Buffer.concat([
        cipher.update(plaintext),
        cipher.final(),
        cipher.getAuthTag(),
      ]);
      const named = device.sendsContext ? [context.length, ...context] : [];
      const flags = (device.sendsContext ? 0x18 : 0x08) | piv.length;
      const value = Buffer.from([flags, ...piv, ...named, ...hex(deviceId)]);

      /** The packet with its inner content and its `nonce`, or as it is if it is not protected. */
      const open = (response) => {
        const option = response.options.find(({ name }) => name === 'OSCORE')?.value;
        if (option === undefined) return response;
        const nonce = option.length > 0 ? nonceOf(gatewayId, option.subarray(1)) : requestNonce;
        const sealed = response.payload.subarray(0, -8);
        const decipher = createDecipheriv('aes-128-ccm', gatewayKey, nonce, CCM);
        decipher.setAuthTag(response.payload.subarray(-8));
        decipher.setAAD(aad, { plaintextLength: sealed.length });
        const inner = Buffer.concat([decipher.update(sealed), decipher.final()]);
        const header = Buffer.of(0x40, inner[0], 0, 0);
        const { code, options, payload } = parse(Buffer.concat([header, inner.subarray(1)]));
        return { ...response, code, options, payload, nonce: nonce.toString('hex') };
      };
      return { options: [{ name: 'OSCORE', value }], payload, open };
    },

    /** Takes a request as coap-packet has it. `outer` are further options outside the protection. */
    protect({ code, options, payload, ...header }, outer = []) {
      const inner = generate({ code, options, payload, messageId: 0 }, Infinity);
      const { open, ...sealed } = device.seal(
        Buffer.concat([inner.subarray(1, 2), inner.subarray(4)]),
      );
      const packet = { ...header, ...sealed, code: 'POST', options: [...sealed.options, ...outer] };
      return { datagram: generate(packet, Infinity), packet, open };
    },
  };
  return device;
}
