/** `lsf-join/kafka`. It is apart from the main entry, so that a join in one process loads no Kafka code. */
export { KafkaRunner, type KafkaRunnerOptions } from './api/kafka-runner.js';
export { KafkaJob, type KafkaJobOptions } from './api/kafka/kafka-job.js';
export type { GraphEdge } from './schemas/records.js';
