/** Entrants side by side, and what that means for a target. */
import { describeAgreement, isSame } from './compare.js';
import type { Entrant, Finisher } from './entrants.js';
import { duration, memory, table, times, verdict } from './report.js';

export type Clock = 'joinSeconds' | 'seconds';

export function standings(ours: Finisher, others: readonly Entrant[]): string {
  const header = ['Tool', 'Answer', 'Join', 'Ratio', 'File to file', 'Ratio', 'Peak memory', 'Runs'];
  const rows = [ours, ...others].map((entrant) => {
    if (entrant.outcome === 'failed') return [entrant.title, `failed (${entrant.reason})`];
    const over = entrant.outcome === 'stopped' ? '> ' : '';
    const clocks = (['joinSeconds', 'seconds'] as const).flatMap((clock) => [
      over + duration(entrant[clock]),
      over + times(entrant[clock] / ours[clock]),
    ]);
    if (entrant.outcome === 'stopped') return [entrant.title, 'stopped at its limit', ...clocks];
    const isReference = entrant.title.endsWith('exact');
    const answer = isReference ? 'reference' : describeAgreement(entrant.agreement);
    return [entrant.title, answer, ...clocks, memory(entrant.peakBytes), entrant.runs];
  });
  return table(header, rows);
}

export interface Target {
  readonly ratio: number;
  readonly clock: Clock;
}

/**
 * Our lead over the fastest rival with an acceptable answer. One that was stopped might have had
 * such an answer, so its time so far counts, as a lower bound.
 */
export function lead(
  ours: Finisher,
  rivals: readonly Entrant[],
  { ratio, clock }: Target,
  accepts = isSame,
): string {
  const fastest = rivals
    .filter((rival) => rival.outcome !== 'failed')
    .filter((rival) => rival.outcome === 'stopped' || accepts(rival.agreement))
    .sort((a, b) => a[clock] - b[clock])
    .at(0);
  const target = `Target ${times(ratio)}`;
  const failed = rivals.find(({ outcome }) => outcome === 'failed');
  if (failed) return `${target}: not evaluated, since ${failed.title} failed.`;
  if (fastest === undefined) return `${target}: not evaluated, for want of a rival with that answer.`;
  const [measured, isBound] = [fastest[clock] / ours[clock], fastest.outcome === 'stopped'];
  const what = clock === 'seconds' ? 'From file to file' : 'The join';
  const outcome = isBound && measured < ratio ? `${target}: not settled` : verdict(target, measured >= ratio);
  return `${what}: ${isBound ? 'over ' : ''}${times(measured)} the speed of ${fastest.title}. ${outcome}.`;
}
