import http from 'node:http';
import https from 'node:https';
import { OptionError } from '../common/errors.js';
import type { Sink } from './sink.js';

const MAX_CONNECTIONS = 64;
/** Below the 5 seconds after which many servers drop an idle connection under a new request. */
const IDLE_MS = 2000;

/**
 * POSTs each pack, and counts only a 2xx status as written. It follows no redirect and never tries
 * again: only the sensor can decide to risk a duplicate.
 */
export function forwardSink(target: string, timeoutSeconds: number): Sink {
  const url = parseTarget(target);
  const client = url.protocol === 'https:' ? https : http;
  const agent = new client.Agent({
    keepAlive: true,
    maxSockets: MAX_CONNECTIONS,
    timeout: IDLE_MS,
  });
  const headers = { 'Content-Type': 'application/senml+json' };

  return {
    write: (records) =>
      new Promise((resolve, reject) => {
        const request = client.request(url, { method: 'POST', agent, headers }, (response) => {
          const status = response.statusCode ?? 0;
          if (status >= 200 && status < 300) resolve();
          else reject(new Error(`the forward target answered ${status}`));
          response.resume();
        });
        const deadline = setTimeout(() => {
          reject(new Error(`the forward target did not answer within ${timeoutSeconds} s`));
          request.destroy();
        }, timeoutSeconds * 1000).unref();
        // Waiting for a connection must not shorten the target's time, or it would store packs
        // that the sensor is told to send again.
        request.on('socket', () => deadline.refresh());
        request.on('error', reject);
        request.on('close', () => {
          clearTimeout(deadline);
          reject(new Error('the forward target closed the connection'));
        });
        request.end(`[${records.join(',')}]`);
      }),
  };
}

function parseTarget(target: string): URL {
  try {
    const url = new URL(target);
    // Node decodes these for every request, and throws on a stray percent sign.
    decodeURIComponent(url.username + url.password);
    if (url.protocol === 'http:' || url.protocol === 'https:') return url;
  } catch {
    // Refused below.
  }
  // The URL is not shown, as it may hold a password.
  throw new OptionError('invalid-option', 'the forward target must be an http:// or https:// URL');
}
