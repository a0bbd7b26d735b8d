import { expect, it, onTestFinished } from 'vitest';
import { replicaCount } from '../../connectors/kafka/client/admin.js';
import { startJavaCluster } from '../../deploy/broker/java-cluster.js';
import { connect } from '../kafka/support/jobs.js';
import { adminOf, jobOn } from './support.js';

it('init gives three replicas while a broker is away, whose own topic is offline', async () => {
  const cluster = await startJavaCluster({ brokers: 3, heapMegabytes: 256 });
  onTestFinished(() => cluster.stop());
  const admin = await adminOf(cluster.brokers[0]);
  await admin.createTopics({
    topics: [{ topic: 'unrelated', replicaAssignment: [{ partition: 0, replicas: [3] }] }],
    waitForLeaders: false,
  });
  await cluster.nodes[2].stop();
  const job = jobOn(cluster.brokers.slice(0, 2));
  expect(await job.attempt(['init', '--partitions', 1])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('Replication factor: 3'),
  });
  expect(await replicaCount(connect(cluster.brokers.slice(0, 2)), job.names.topic('pairs'))).toBe(3);
});
