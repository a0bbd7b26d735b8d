/** kafkajs takes no topics for all of them, and fails an answer in which any partition is offline. */
import { exchange, refusal, requestOf } from './exchange.js';
import type { Broker } from './internals.js';
import { WireWriter } from './wire-writer.js';

const METADATA = { apiKey: 3, apiVersion: 4, apiName: 'Metadata' };
const NEVER_CREATE = 0;

export function metadataOf(broker: Broker, topics: readonly string[]): ReturnType<Broker['metadata']> {
  const out = new WireWriter(topics.reduce((bytes, topic) => bytes + 2 + Buffer.byteLength(topic), 5));
  out.list(topics, (topic) => out.text(topic)).int(1, NEVER_CREATE);
  return exchange(broker, requestOf(METADATA, out), (reader) => {
    const nodes = () => reader.list(() => reader.int(4));
    const brokers = reader
      .skip(4)
      .list(() => ({ nodeId: reader.int(4), host: reader.text(), port: reader.int(4), rack: reader.text() }));
    const [clusterId, controllerId] = [reader.text(), reader.int(4)];
    const topicMetadata = reader.list(() => {
      const [code, topic] = [reader.int(2), reader.text()];
      if (code !== 0) throw refusal(code, `describe the topic ${topic}`);
      const partitionMetadata = reader.skip(1).list(() => ({
        partitionId: reader.skip(2).int(4),
        leader: reader.int(4),
        replicas: nodes(),
        isr: nodes(),
      }));
      return { topic, partitionMetadata };
    });
    return { brokers, clusterId, controllerId, topicMetadata };
  });
}
