/** A topic's settings. */
import type { Connection } from './connection.js';
import { exchange, refusal, requestOf } from './exchange.js';
import { isFailure } from './failure.js';
import { WireWriter } from './wire-writer.js';

export type TopicConfig = Readonly<Record<string, string | number>>;

const DESCRIBE = { apiKey: 32, apiVersion: 1, apiName: 'DescribeConfigs' };
const ALTER = { apiKey: 44, apiVersion: 0, apiName: 'IncrementalAlterConfigs' };
const TOPIC = 2;
const ALL_NAMES = -1;
const SET = 0;

/** A writer with room for a request about one topic. */
function writerFor(config: TopicConfig): WireWriter {
  return new WireWriter(512 + 2 * Buffer.byteLength(JSON.stringify(config)));
}

export function spellConfig(config: TopicConfig): string {
  return Object.entries(config)
    .map(([name, value]) => `${name}=${value}`)
    .join(', ');
}

/** All of them, the cluster's defaults included. */
export function readConfig(connection: Connection, topic: string): Promise<Partial<Record<string, string>>> {
  const out = writerFor({}).int(4, 1).int(1, TOPIC).text(topic).int(4, ALL_NAMES).int(1, 0);
  return connection.request(async (session) =>
    exchange(await session.anyBroker(), requestOf(DESCRIBE, out), (reader) => {
      const [code, said] = [reader.skip(8).int(2), reader.text()];
      if (code !== 0) throw refusal(code, `show the settings of ${topic}`, said);
      reader.skip(1).text();
      const entries = reader.list(() => {
        const entry = [reader.text(), reader.text()] as const;
        reader.skip(7); // Three flags, and an empty list of synonyms.
        return entry;
      });
      return Object.fromEntries(entries);
    }),
  );
}

/** Leaves its other settings as they are. */
export async function alterConfig(connection: Connection, topic: string, config: TopicConfig): Promise<void> {
  const out = writerFor(config).int(4, 1).int(1, TOPIC).text(topic);
  out
    .list(Object.entries(config), ([name, value]) => out.text(name).int(1, SET).text(String(value)))
    .int(1, 0);
  await connection.request(async (session) =>
    exchange(await session.controller(), requestOf(ALTER, out), (reader) => {
      const [code, said] = [reader.skip(8).int(2), reader.text()];
      if (code !== 0) throw refusal(code, `set ${spellConfig(config)} on ${topic}`, said);
      return {};
    }),
  );
}

export function isCompacted(config: Partial<Record<string, string | number>>): boolean {
  return String(config['cleanup.policy']).includes('compact');
}

/** Nothing, for a client that may use the topic and not see its settings. */
export function readConfigIfAllowed(connection: Connection, topic: string): ReturnType<typeof readConfig> {
  return readConfig(connection, topic).catch((error: unknown) => {
    if (isFailure(error, 'TOPIC_AUTHORIZATION_FAILED')) return {};
    throw error;
  });
}
