/** Drives multi-round matching. It keeps no state and every call is idempotent, so a killed driver is just run again. */
import { adjacency, removed } from '../../../pipeline/channels.js';
import { packedCodecs } from '../../../pipeline/codecs/packed.js';
import { InputError } from '../../../schemas/errors.js';
import { Producer } from '../client/producer.js';
import { drain, sumOfEnds, type OnLag } from '../runner/deployment/drain.js';
import { statusOf, sumOfTotals } from '../runner/deployment/status.js';
import type { Job } from './job.js';

/** Bounds the transaction in which a partition answers a call. */
const NODES_PER_CALL = 50_000;

export interface RoundReport {
  readonly round: number;
  readonly iterations: number;
  readonly active: number;
  readonly survivors: number;
  readonly pairs: number;
}

export async function* driveRounds(
  job: Job,
  onLag: OnLag,
  limit = NODES_PER_CALL,
): AsyncIterable<RoundReport> {
  const { rounds } = job.definition.plan;
  if (rounds === undefined)
    throw new InputError(`job "${job.names.job}" is not for matching: create one with kafka init --rounds`);
  const producer = await Producer.open(job.connection);
  const sent = () => sumOfEnds(job, job.partitionsOf(adjacency.name));
  await drain(job, onLag);

  for (const [index, iterations] of rounds.entries()) {
    const round = index + 1;
    const calls = job.partitionsOf(removed.name).map(({ topic, partition }) => {
      const packer = packedCodecs.removed.packer();
      const records = [...packer.add([{ op: 'round', partition, round, limit }]), ...packer.finish()];
      return { topic, partition, records };
    });
    for (let before = -1, now = await sent(); now > before; [before, now] = [now, await sent()]) {
      await producer.send(calls);
      await drain(job, onLag);
    }
    const totals = sumOfTotals(await statusOf(job));
    const inRound = (name: string) => totals[`${name}.${round}`] ?? 0;
    yield {
      round,
      iterations,
      active: inRound('active'),
      survivors: inRound('survivors'),
      pairs: inRound('pairs'),
    };
  }
}
