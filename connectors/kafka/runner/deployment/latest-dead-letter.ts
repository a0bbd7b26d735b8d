import { isFailure } from '../../client/failure.js';
import { readRange } from '../../client/fetch.js';
import { offsetAt } from '../../client/offsets.js';
import { REASON_HEADER } from '../messages/dead-letters.js';
import type { Deployment } from './deployment.js';

/** Enough to reach past the markers of a few transactions. */
const OFFSETS_READ = 20;

/** Why the latest dead letter is one. Undefined if there is none, or no right to read them. */
export async function latestDeadLetterReason({
  connection,
  names,
}: Pick<Deployment, 'connection' | 'names'>): Promise<string | undefined> {
  const source = { topic: names.deadLetters, partition: 0 };
  let reason: Buffer | string | undefined;
  try {
    const end = await offsetAt(connection, source, 'stable');
    const start = Math.max(await offsetAt(connection, source, 'start'), end - OFFSETS_READ);
    for await (const { records } of readRange(connection, source, start, end))
      reason = records.at(-1)?.headers[REASON_HEADER] ?? reason;
  } catch (error) {
    if (!isFailure(error, 'TOPIC_AUTHORIZATION_FAILED')) throw error;
  }
  return reason?.toString();
}
