/** Reads and administers a cluster of three through Kafka's Java client, which shares nothing with the product. */
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { kafkaClassPath } from '../../deploy/broker/jars.js';

const SOURCE = fileURLToPath(new URL('Witness.java', import.meta.url));
const JVM = [
  '-Xmx2g',
  '-XX:+UseSerialGC',
  '-XX:TieredStopAtLevel=1',
  '-Dorg.slf4j.simpleLogger.defaultLogLevel=off',
];

export async function startWitness(brokers) {
  const child = spawn('java', [...JVM, '-cp', await kafkaClassPath(), SOURCE, brokers.join()], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  child.stdin.on('error', () => {});
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  async function ask(...words) {
    child.stdin.write(`${words.join(' ')}\n`);
    const { value: line, done } = await answers.next();
    if (done) throw new Error('the witness has ended; it needs a JDK, 17 or later');
    const { value, error } = JSON.parse(line);
    if (error) throw new Error(`the witness could not ${words[0]}: ${error}`);
    return value;
  }
  const bytes = (text) => (text === null ? null : Buffer.from(text, 'base64'));

  return {
    /** `{topic, partition, leader, inSync}` of each partition. */
    describe: (topics) => ask('describe', ...topics),
    /** Takes `{topic, partition, leader}`s, and resolves to how many leaders moved. */
    lead: (moves) => ask('lead', ...moves.map((move) => `${move.topic}:${move.partition}:${move.leader}`)),
    configure: (topic, config) =>
      ask('configure', topic, ...Object.entries(config).map((entry) => entry.join('='))),
    read: async (topic) =>
      (await ask('read', topic)).map(([key, value]) => ({ key: bytes(key), value: bytes(value) })),
    /** No value may hold a space. */
    abort: (topic, values) => ask('abort', topic, ...values),
    stop: () => void child.kill('SIGKILL'),
  };
}
