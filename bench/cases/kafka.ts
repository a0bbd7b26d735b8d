import { useKafka } from '../../deploy/broker/local-kafka.js';
import { largeNode, loading, partitions, type Measure, type Rows } from '../kafka/costs.js';
import { bursts, rates } from '../kafka/live.js';
import { lookups } from '../kafka/lookups.js';
import { million } from '../kafka/million.js';
import type { Case } from '../support/context.js';
import { table } from '../support/report.js';

/** The Kafka benchmarks, with the broker, the workers and this client on one machine. */

const onKafka =
  (...measures: readonly Measure[]): Case =>
  async (context) => {
    const cluster = await useKafka();
    const rows: Rows = [];
    try {
      for (const measure of measures) rows.push(...(await measure(cluster.brokers, context)));
    } finally {
      await cluster.stop();
    }
    return table(['Work', 'Figures', 'Result', 'Target'], rows);
  };

export const kafkaCases = {
  all: onKafka(loading, rates, bursts, partitions, largeNode),
  loading: onKafka(loading),
  rates: onKafka(rates),
  bursts: onKafka(bursts),
  partitions: onKafka(partitions),
  largeNode: onKafka(largeNode),
  lookups: onKafka(lookups),
  million: onKafka(million),
};
