/** When the oldest change behind a record was sent, in milliseconds since 1970. A header carries it down the stages. */
import type { BatchFacts } from './telemetry.js';

export const SENT_AT = 'lsf-join.sent-at';

/** Of records that come from outside the job, that is their own time. Infinity where none says. */
export function oldestChange({ records, first }: Pick<BatchFacts, 'records' | 'first'>): number {
  let oldest = Infinity;
  for (const { timestamp, headers } of records) {
    const sentAt = (!first && Number(String(headers[SENT_AT]))) || timestamp;
    if (sentAt > 0 && sentAt < oldest) oldest = sentAt;
  }
  return oldest;
}

export function secondsSince(sentAt: number): number {
  return Math.max(Date.now() - sentAt, 0) / 1000;
}
