/** Each cause, which labels it in the metrics, with the code that answers it in CoAP and in HTTP. */
export const CAUSES = {
  'invalid-pack': ['4.00', 400],
  'missing-part': ['4.00', 400],
  'bad-block': ['4.00', 400],
  'pack-refused': ['4.00', 400],
  forged: ['4.00', 400],
  unauthorized: ['4.01', 401],
  'unknown-key': ['4.01', 401],
  replayed: ['4.01', 401],
  'bad-option': ['4.02', 400],
  'not-found': ['4.04', 404],
  'bad-method': ['4.05', 405],
  'not-acceptable': ['4.06', 406],
  'missing-block': ['4.08', 400],
  'too-large': ['4.13', 413],
  'bad-format': ['4.15', 415],
  'internal-error': ['5.00', 500],
  'gateway-refused': ['5.02', 502],
  'output-failed': ['5.03', 503],
  'queue-full': ['5.03', 503],
  expired: ['5.03', 503],
  'shutting-down': ['5.03', 503],
  'not-a-proxy': ['5.05', 501],
} as const;

export type Cause = keyof typeof CAUSES;

/** Why a request was not carried out, in terms that every input can answer in. */
export interface Refusal {
  cause: Cause;
  /** For the sender. */
  reason: string;
  /** Where in the pack. It stays when the reason is cut to fit a frame. */
  place?: string;
  /** For the log, if the operator may know more than the sender. */
  detail?: string;
  /** Seconds after which to send the pack again. */
  retryAfter?: number;
}

export function describeRefusal({ reason, place }: Refusal): string {
  return place ? `${reason} (${place})` : reason;
}

export function tooLarge(maxBytes: number): Refusal {
  return { cause: 'too-large', reason: `a pack may have at most ${maxBytes} bytes` };
}

export function internalError(error: unknown): Refusal {
  return { cause: 'internal-error', reason: 'internal error', detail: String(error) };
}

export const NOT_FOUND: Refusal = { cause: 'not-found', reason: 'send packs to /senml' };
export const NOT_POST: Refusal = { cause: 'bad-method', reason: 'use POST or PUT on /senml' };
