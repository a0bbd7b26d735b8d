import { expect, it } from 'vitest';
import { TimeLeft } from '../../connectors/time-left.js';

it('reports every five seconds, with the time left at the pace of the phase', () => {
  let now = 0;
  const timeLeft = new TimeLeft(() => now);
  const at = (seconds, phase, done) => ((now = 1000 * seconds), timeLeft.note(phase, done));
  expect([at(1, 'a', 0), at(6, 'a', 0.25), at(7, 'a', 0.9), at(11, 'b', 0.5), at(16, 'b', 0.75)]).toEqual([
    undefined,
    { percent: 25, secondsLeft: 15 },
    undefined,
    { percent: 50, secondsLeft: undefined },
    { percent: 75, secondsLeft: 5 },
  ]);
});
