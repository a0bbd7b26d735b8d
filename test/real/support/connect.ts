/** Kafka Connect, standalone, with Debezium's connector for PostgreSQL. */
import { join } from 'node:path';
import { freePorts, HOST } from '../../../deploy/broker/settings.js';
import { answers, jars, JVM, serve } from './programs.js';

const JSON_CONVERTER = 'org.apache.kafka.connect.json.JsonConverter';

export async function startConnect(brokers, { file }) {
  const [port] = await freePorts(1);
  const url = `http://${HOST}:${port}`;
  const settings = {
    'bootstrap.servers': brokers,
    listeners: url,
    'key.converter': JSON_CONVERTER,
    'value.converter': JSON_CONVERTER,
    'offset.storage.file.filename': file('offsets'),
    'plugin.discovery': 'service_load',
  };
  const properties = file(
    'connect.properties',
    Object.entries(settings)
      .map((entry) => entry.join('='))
      .join('\n'),
  );
  const main = [
    '-cp',
    join(await jars('connect'), '*'),
    'org.apache.kafka.connect.cli.ConnectStandalone',
    properties,
  ];
  const server = await serve('java', [...JVM, ...main], answers(`${url}/connectors`));
  return Object.assign(server, {
    async add(name, config) {
      const headers = { 'content-type': 'application/json' };
      const response = await fetch(`${url}/connectors`, {
        method: 'POST',
        headers,
        body: JSON.stringify({ name, config }),
      });
      if (!response.ok) throw new Error(await response.text());
    },
    remove: (name) => fetch(`${url}/connectors/${name}`, { method: 'DELETE' }),
  });
}
