/** Keeps a second gateway on this machine from the keys and the state of the first. */

import { once } from 'node:events';
import { createHash } from 'node:crypto';
import { closeSync, openSync, realpathSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { basename, dirname } from 'node:path';
import { InputError } from '../../../common/errors.js';
import { describeCause, systemCode } from '../../../node/system.js';

export type Unlock = () => void;

/** The same for each path that leads to a file or folder. */
export function identityOf(path: string): string {
  const { dev, ino } = statSync(path, { bigint: true });
  return `${dev}-${ino}`;
}

/** Linux frees the name of an abstract socket however the process ends, unlike a lock file. */
export async function lock(name: string): Promise<Unlock> {
  if (process.platform !== 'linux') return () => {};
  const server = createServer((socket) => socket.destroy()).unref();
  try {
    // The workers of a cluster would share a socket that is not exclusive.
    await once(server.listen({ path: `\0exiguous-${name}`, exclusive: true }), 'listening');
  } catch (error) {
    throw systemCode(error) === 'EADDRINUSE' ? new Error('another gateway uses it') : error;
  }
  return () => void server.close();
}

/**
 * Two gateways with one key would each answer a replayed request under the same nonce. This locks
 * the file, and also its place in its folder, where an editor puts a new file.
 */
export async function lockKeyFile(file: string): Promise<Unlock> {
  const held: Unlock[] = [];
  const unlock = () => held.splice(0).forEach((release) => release());
  try {
    if (!statSync(file).isFile()) return unlock;
    // While the file is open, no other can get its identity.
    const descriptor = openSync(file, 'r');
    held.push(() => closeSync(descriptor));
    const places = [file, realpathSync(file)].map(
      (path) => `${identityOf(dirname(path))}/${basename(path)}`,
    );
    for (const name of new Set([identityOf(file), ...places])) {
      held.push(await lock(`keys-${createHash('sha256').update(name).digest('hex')}`));
    }
    return unlock;
  } catch (error) {
    unlock();
    const reason = `cannot use the key file: ${describeCause(error)}`;
    throw new InputError('invalid-key-file', reason, { file });
  }
}
