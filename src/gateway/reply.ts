/** What to answer, apart from the message layer's ID, type and token. */
export interface Reply {
  code: string;
  options?: { name: 'Block1' | 'Block2' | 'Content-Format' | 'Max-Age' | 'Size1'; value: number }[];
  payload?: Buffer;
}

/** Keeps an answer within one datagram, and of little use for amplifying traffic. */
const MAX_REASON_BYTES = 400;

/** An error response with a diagnostic payload (RFC 7252 section 5.5.2). */
export function refusal(code: string, reason: string, options?: Reply['options']): Reply {
  const bytes = Buffer.alloc(MAX_REASON_BYTES);
  // `write` stops before a character that does not fit whole.
  return { code, options, payload: Buffer.from(bytes.subarray(0, bytes.write(reason))) };
}

/** Max-Age tells the client when to try again; without it that would be after 60 seconds. */
export function unavailable(reason: string): Reply {
  return refusal('5.03', reason, [{ name: 'Max-Age', value: 5 }]);
}

export function tooLarge(maxBytes: number): Reply {
  return refusal('4.13', `a pack may have at most ${maxBytes} bytes`, [
    { name: 'Size1', value: maxBytes },
  ]);
}
