/** Apicurio Registry, which keeps its schemas in memory: a restart empties it. */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { freePorts, HOST } from '../../../deploy/broker/settings.js';
import { answers, execute, jars, JVM, serve } from './programs.js';

export async function startApicurio() {
  const folder = await jars('registry');
  const named = (end) =>
    join(
      folder,
      readdirSync(folder).find((name) => name.endsWith(end)),
    );
  if (!existsSync(join(folder, 'lib'))) await execute('tar', ['-xzf', named('.tar.gz'), '-C', folder]);
  const [port] = await freePorts(1);
  const api = `http://${HOST}:${port}/apis`;
  const url = `${api}/ccompat/v6`;
  const args = [
    ...JVM,
    `-Dquarkus.http.host=${HOST}`,
    `-Dquarkus.http.port=${port}`,
    '-jar',
    named('-runner.jar'),
  ];
  const start = () => serve('java', args, answers(`${url}/subjects`));
  let server = await start();
  return {
    url,
    ownUrl: `${api}/registry/v2`,
    stop: () => server.stop(),
    restart: async () => (await server.stop(), (server = await start())),
  };
}
