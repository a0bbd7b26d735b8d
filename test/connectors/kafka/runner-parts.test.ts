/** The parts of the Kafka runner that are pure logic. */
import { describe, expect, it } from 'vitest';
import { assignPartitions } from '../../../connectors/kafka/client/assignment.js';
import { JobNames } from '../../../connectors/kafka/runner/deployment/names.js';
import { chunking } from '../../../connectors/kafka/runner/messages/chunks.js';
import { packerOf, readerOf } from '../../../connectors/kafka/runner/messages/codecs.js';
import { Inbox } from '../../../connectors/kafka/runner/messages/inbox.js';
import { BatchLimit } from '../../../connectors/kafka/runner/task/batch-limit.js';
import { Changelog } from '../../../connectors/kafka/runner/task/changelog.js';
import { readCheckpoint, writeCheckpoint } from '../../../connectors/kafka/runner/task/checkpoint.js';
import { matches, neighbors, pairs } from '../../../pipeline/channels.js';
import { joinStateCodec } from '../../../pipeline/codecs/states.js';
import { encodeNeighbors } from '../../../schemas/codecs/neighbor-list.js';
import { seeded } from '../../support/random.js';

const SOURCE = { topic: 't', partition: 0 };

describe('an inbox', () => {
  /** Three writers' records, interleaved, a third of their values in chunks. */
  function randomLog(random) {
    const queues = ['a', 'b', 'c'].map((writer) =>
      Array.from({ length: 4 }, (_, value) => {
        const packer = chunking(packerOf(matches));
        const entry = (index, size) => ({
          node: `${writer}${value}${index}`,
          kind: 'list',
          partition: 0,
          neighbors: Buffer.alloc(size),
        });
        return [
          ...packer.add([entry(0, 1), entry(1, 1), entry(2, random.pick([1, 1, 1_600_000]))]),
          ...packer.finish(),
        ];
      }).flat(),
    );
    const log = [];
    while (queues.some((queue) => queue.length > 0)) {
      const record = random.pick(queues).shift();
      if (record) log.push({ ...record, offset: log.length });
    }
    return log;
  }

  it.each([1, 2, 3, 4])(
    "gives each entry once, in its writer's order, wherever it is restarted (seed %i)",
    async (seed) => {
      const random = seeded(seed);
      const log = randomLog(random);
      const intake = { entries: [], records: [] };
      let position = { offset: 0, record: 0, entry: 0 };
      while (position.offset < log.length) {
        const inbox = new Inbox(undefined, SOURCE, readerOf(matches, 'queue'), position);
        let next = position.offset;
        do {
          if (inbox.isEmpty) {
            const records = log.slice(next, next + 1 + random.below(5));
            await inbox.receive({ records, next: (next += records.length) });
          }
          inbox.take(1 + random.below(4), intake);
        } while (random.below(3) > 0);
        position = inbox.position;
      }
      const nodes = intake.entries.map(({ node }) => node);
      expect(new Set(nodes).size).toBe(36);
      expect(nodes.toSorted((a, b) => a[0].localeCompare(b[0]))).toEqual([...new Set(nodes)].sort());
    },
  );
});

describe('the assignment of partitions', () => {
  it('is complete and even, and moves only what it must', () => {
    const random = seeded(1);
    let owned = new Map([['first', Array.from({ length: 10 }, (_, partition) => partition)]]);
    for (let change = 0; change < 200; change++) {
      const joins = owned.size === 1 || random.below(2) === 0;
      const members = new Map(owned);
      if (joins) members.set(`member ${change}`, []);
      else members.delete(random.pick([...members.keys()]));
      owned = assignPartitions(members, 10);

      const sizes = [...owned.values()].map(({ length }) => length);
      expect([...owned.values()].flat().sort()).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
      for (const [member, before] of members) {
        const kept = owned.get(member).filter((partition) => before.includes(partition));
        expect(kept).toHaveLength(Math.min(before.length, owned.get(member).length));
      }
    }
  });
});

describe('the batch limit', () => {
  it('grows while full batches are cheap, and falls at once when one takes long or writes much', () => {
    const limit = new BatchLimit(undefined);
    for (let batch = 0; batch < 5; batch++) limit.learn(limit.entries, 1, 1);
    limit.learn(3, 1, 1);
    expect(limit.entries).toBe(1024);
    limit.learn(1024, 4000, 1);
    expect(limit.entries).toBe(256);
    limit.learn(256, 1, 2 ** 30);
    expect(limit.entries).toBe(8);
  });
});

describe('what running jobs hold', () => {
  it('keeps its names', () => {
    const names = new JobNames('j');
    expect([
      names.definition,
      names.topic('pairs'),
      names.changelog('join'),
      names.group('join'),
      names.transactionalId('join', 2),
    ]).toEqual([
      'lsf-join.j.job',
      'lsf-join.j.pairs',
      'lsf-join.j.join-state',
      'lsf-join.j.join',
      'lsf-join.j.join.2',
    ]);
  });

  it('keeps its keys', () => {
    const record = (channel, entry) => packerOf(channel).add([entry])[0];
    expect(record(pairs, { op: 'retract', node: 'a"', neighbor: 'é' })).toEqual({
      key: '["a\\"","é"]',
      value: null,
    });
    expect(record(neighbors, { op: 'list', node: 'é', neighbors: encodeNeighbors([]) })).toEqual({
      key: 'é',
      value: null,
    });
    const changelog = new Changelog(SOURCE, joinStateCodec);
    changelog.save('é', undefined);
    expect([...changelog.flush()]).toEqual([[{ key: Buffer.from('00000000c3a9', 'hex'), value: null }]]);
  });

  it('keeps its checkpoints', () => {
    const checkpoint = { offset: 3, record: 5, entry: 2, keys: 1, totals: { changes: 9 } };
    const committed = {
      ...SOURCE,
      offset: 3,
      metadata: '{"v":1,"record":5,"entry":2,"keys":1,"totals":{"changes":9}}',
    };
    const written = writeCheckpoint(SOURCE, checkpoint);
    expect(written.metadata).toBe(
      '{"v":1,"stop":upgrade}{"record":5,"entry":2,"keys":1,"totals":{"changes":9}}',
    );
    expect([committed, written].map(readCheckpoint)).toEqual([checkpoint, checkpoint]);
  });
});
