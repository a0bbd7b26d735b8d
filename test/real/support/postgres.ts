/** A throwaway PostgreSQL on its defaults, but for the logical log that Debezium needs. */
import { chownSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { dockerAnswers, onLoopback } from '../../../deploy/broker/container.js';
import { freePorts, HOST } from '../../../deploy/broker/settings.js';
import { execute, serve } from './programs.js';

const READY = 'ready to accept connections';

async function inContainer(port) {
  const { Wait } = await import('testcontainers');
  const container = await (
    await onLoopback('postgres:15', 5432, port)
  )
    .withEnvironment({ POSTGRES_HOST_AUTH_METHOD: 'trust' })
    .withCommand(['-c', 'wal_level=logical'])
    .withWaitStrategy(Wait.forLogMessage(READY, 2))
    .start();
  return () => container.stop();
}

async function asProcess(port) {
  const output = async (...command) => (await execute(command[0], command.slice(1))).stdout.trim();
  const bin = await output('pg_config', '--bindir');
  const cwd = mkdtempSync(join(tmpdir(), 'lsf-join-postgres-'));
  // It refuses to run as root.
  const user = process.getuid() === 0 && {
    uid: Number(await output('id', '-u', 'postgres')),
    gid: Number(await output('id', '-g', 'postgres')),
  };
  if (user) chownSync(cwd, user.uid, user.gid);
  await execute(
    join(bin, 'initdb'),
    ['-D', 'data', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-sync'],
    { cwd, ...user },
  );
  const args = ['-D', 'data', '-h', HOST, '-p', port, '-k', '', '-c', 'wal_level=logical'];
  const server = await serve(join(bin, 'postgres'), args, (log) => log.includes(READY), { cwd, ...user });
  return () => server.stop('SIGQUIT').then(() => rmSync(cwd, { recursive: true }));
}

export async function startPostgres() {
  const [port] = await freePorts(1);
  const stop = await ((await dockerAnswers()) ? inContainer : asProcess)(port);
  const sql = async (...statements) => {
    const args = ['-h', HOST, '-p', port, '-U', 'postgres', '-qX', '--csv', '-v', 'ON_ERROR_STOP=1'];
    return (await execute('psql', [...args, ...statements.flatMap((statement) => ['-c', statement])])).stdout;
  };
  return { port, sql, stop };
}
