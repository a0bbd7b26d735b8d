/** Other people's programs, as processes on loopback. */
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { jarsOf } from '../../../deploy/broker/jars.js';

export const execute = promisify(execFile);
export const JVM = ['-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-Xmx768m'];

export const jars = (name) => jarsOf(name, fileURLToPath(new URL(`../jars/${name}.xml`, import.meta.url)));

/** Resolves once `isReady` holds, with the way to stop it. */
export async function serve(program, args, isReady, options) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const server = { log: '', stop: (signal = 'SIGKILL') => (child.kill(signal), exited) };
  const exited = once(child, 'exit');
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (server.log += chunk));
  process.once('exit', () => child.kill('SIGKILL'));
  while (!(await isReady(server.log))) {
    if (child.exitCode !== null)
      throw new Error(`${program} did not start. Its log ends:\n${server.log.slice(-2000)}`);
    await setTimeout(200);
  }
  return server;
}

export const answers = (url) => () =>
  fetch(url).then(
    ({ ok }) => ok,
    () => false,
  );
