import type { Connection } from '../client/connection.js';
import { KafkaFailure } from '../client/failure.js';
import type { Deployment } from './deployment/deployment.js';

const BRIEF_SECONDS = 3;

/** A short request on a connection of its own. It does not matter if Kafka fails it. */
export async function tryBriefly(
  job: Deployment,
  request: (line: Connection) => Promise<unknown>,
): Promise<void> {
  const line = job.connection.another();
  const timer = setTimeout(() => line.close(), BRIEF_SECONDS * 1000);
  try {
    await request(line);
  } catch (error) {
    if (!(error instanceof KafkaFailure)) throw error;
  } finally {
    clearTimeout(timer);
    line.close();
  }
}
