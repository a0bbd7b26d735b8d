import kafkajs from 'kafkajs';
import { expect, it } from 'vitest';
import { codecs } from '../../schemas/codecs/codecs.js';
import { MAX_ID_BYTES, MAX_RECORD_BYTES, MAX_SET_SIZE } from '../../schemas/limits.js';
import { brokers, describeOnKafka } from './support/broker.js';
import { commandJob } from './support/jobs.js';

describeOnKafka('the stated limits', () => {
  it('let a record at the limit in, and make a dead letter of one past it', async () => {
    const job = commandJob();
    await job.succeed(['init', '--partitions', 1]);
    const longest = 'é'.repeat(MAX_ID_BYTES / 2);
    const add = (node, dimension = longest) => JSON.stringify({ op: 'add', node, dimension });
    const padded = (text, bytes) => Buffer.alloc(bytes, ' ').fill(text, 0, Buffer.byteLength(text));
    const tooMany = Array(MAX_SET_SIZE + 1).fill('x');
    const values = [
      add(longest),
      padded(add('a'), MAX_RECORD_BYTES),
      add(`${longest}x`),
      JSON.stringify({ op: 'set', node: 'a', dimensions: tooMany }),
      codecs.firstEdits.encode({ entries: [{ op: 'set', node: 'a', dimensions: tooMany }] }),
      padded(add('b'), MAX_RECORD_BYTES + 1),
    ];
    // Only compression gets these past the broker's own limit.
    const client = new kafkajs.Kafka({ brokers: brokers.split(','), logLevel: 0 });
    const producer = client.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
    await producer.connect();
    for (const value of values)
      await producer.send({
        topic: job.input.topic,
        compression: kafkajs.CompressionTypes.GZIP,
        messages: [{ value }],
      });
    await producer.disconnect();

    job.worker('--session-timeout', 60);
    expect(await job.settled()).toBe(`node,neighbor,score,overlap\na,${longest},1,1\n`);
    expect((await job.deadLetters()).map(({ headers }) => String(headers['lsf-join.reason']))).toEqual(
      [MAX_ID_BYTES, MAX_SET_SIZE, MAX_SET_SIZE, MAX_RECORD_BYTES].map((limit) =>
        expect.stringContaining(`the limit of ${limit}`),
      ),
    );
  });
});
