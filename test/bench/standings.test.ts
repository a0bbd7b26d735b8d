import { describe, expect, it } from 'vitest';
import { lead, standings } from '../../bench/support/standings.js';

const finisher = (title, joinSeconds, missing = 0) => ({
  outcome: 'finished',
  title,
  agreement: { expected: 100, missing, wrong: 0 },
  joinSeconds,
  seconds: joinSeconds + 1,
  peakBytes: 5e7,
  runs: 3,
});
const stopped = (joinSeconds) => ({ outcome: 'stopped', title: 'slow', joinSeconds, seconds: 60 });
const failed = { outcome: 'failed', title: 'broken', reason: 'exit 1' };
const ours = finisher('ours', 1);
const leadOver = (...rivals) => lead(ours, rivals, { ratio: 5, clock: 'joinSeconds' });

describe('a target', () => {
  it('is held against the fastest rival with the same answer', () => {
    expect(leadOver(finisher('a', 9), finisher('b', 6), finisher('lossy', 2, 1))).toBe(
      'The join: 6× the speed of b. Target 5×: met.',
    );
    expect(leadOver(finisher('a', 9), finisher('b', 4))).toContain('missed');
  });

  it("takes a stopped rival's time as a lower bound", () => {
    expect(leadOver(stopped(50))).toBe('The join: over 50× the speed of slow. Target 5×: met.');
    expect(leadOver(stopped(3), finisher('a', 9))).toContain('not settled');
  });

  it('is not met for want of rivals', () => {
    expect(leadOver(finisher('lossy', 9, 1))).toContain('not evaluated');
  });

  it('is not met while a rival that failed might have been the fastest', () => {
    expect(leadOver(failed, finisher('a', 9))).toBe('Target 5×: not evaluated, since broken failed.');
  });
});

it('shows the peers that differ, were stopped or failed', () => {
  const lines = standings(ours, [finisher('lossy', 2, 7), stopped(50), failed]).split('\n');
  expect(lines.slice(3).map((line) => line.split('|')[2].trim())).toEqual([
    'recall 0.9300',
    'stopped at its limit',
    'failed (exit 1)',
  ]);
});
