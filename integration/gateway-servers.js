// Starts Debian's servers on loopback, for the gateway's tests and its benchmark.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A process with `stop(signal)`, which resolves to its exit status. */
export function launch(program, args, options) {
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin`, ...options?.env };
  const child = spawn(program, args, { stdio: 'ignore', ...options, env });
  const exited = once(child, 'exit').then(([status]) => status);
  exited.catch(() => {});
  const stop = (signal = 'SIGTERM') => (child.kill(signal), exited);
  return Object.assign(child, { exited, stop });
}

async function serve(program, args, port, env) {
  const child = launch(program, args, { env });
  const failure = child.exited.then(
    (status) => new Error(`${program} ended with status ${status}`),
    (cause) => new Error(`${program} is missing; install the packages in .ci/run`, { cause }),
  );
  for (;;) {
    const socket = connect(port, '127.0.0.1');
    const isUp = await once(socket, 'connect').then(Boolean, () => false);
    socket.destroy();
    if (isUp) return child;
    const error = await Promise.race([failure, sleep(20)]);
    if (error) throw error;
  }
}

/** `settings` are lines of mosquitto.conf. What the broker saves stays in `folder`. */
export function startMosquitto(folder, port, settings = ['allow_anonymous true']) {
  const file = join(folder, 'mosquitto.conf');
  const lines = [
    `user ${userInfo().username}`,
    `listener ${port} 127.0.0.1`,
    'persistence true',
    `persistence_location ${folder}/`,
    'max_queued_messages 0',
    ...settings,
  ];
  writeFileSync(file, `${lines.join('\n')}\n`);
  return serve('mosquitto', ['-c', file], port);
}

export async function startInfluxdb(folder, port, needsLogin = true) {
  const file = join(folder, 'influxdb.conf');
  const path = (name) => JSON.stringify(join(folder, name));
  const lines = [
    'reporting-enabled = false',
    `bind-address = "127.0.0.1:${await freePort()}"`,
    `[meta]\ndir = ${path('meta')}`,
    `[data]\ndir = ${path('data')}\nwal-dir = ${path('wal')}`,
    '[monitor]\nstore-enabled = false',
    `[http]\nbind-address = "127.0.0.1:${port}"\nauth-enabled = ${needsLogin}`,
  ];
  writeFileSync(file, `${lines.join('\n')}\n`);
  // Builds other than Debian's report their usage unless they are told in this way.
  return serve('influxd', ['run', '-config', file], port, { INFLUXDB_REPORTING_DISABLED: 'true' });
}
