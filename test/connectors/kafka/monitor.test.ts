import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Monitor } from '../../../connectors/kafka/runner/monitor.js';
import { NO_TELEMETRY } from '../../../connectors/telemetry/start.js';

const MINUTE = 60_000;
const task = { step: 'join', partition: 1 };
let monitor, stopping, gauges;

beforeEach(() => {
  vi.useFakeTimers();
  stopping = new AbortController();
  monitor = new Monitor({ ...NO_TELEMETRY, observe: (read) => (gauges = read) }, stopping.signal);
});
afterEach(() => vi.useRealTimers());

it('is live but not ready through an hour of restoring', () => {
  monitor.assigned('join', [1]);
  for (let minute = 0; minute < 60; minute++) {
    monitor.alive(task, 'restoring', { restored: minute / 60 });
    vi.advanceTimersByTime(MINUTE);
    expect([monitor.whyNotLive(), monitor.whyNotReady()]).toEqual([undefined, 'join 1 is restoring']);
  }
  expect([...gauges()]).toMatchObject([{ ...task, restored: 59 / 60 }]);
});

it('is not live once a task has gone silent, unless it waits for Kafka', () => {
  monitor.alive({ step: 'emit', partition: 0 }, 'starting');
  monitor.alive(task, 'running');
  vi.advanceTimersByTime(6 * MINUTE);
  expect(monitor.whyNotLive()).toMatch(/^join 1 has made no progress/);
  monitor.alive(task, 'stopped');
  expect(monitor.whyNotLive()).toBeUndefined();
});

it('is ready while it has its seats and all its tasks run', () => {
  const answers = [
    () => {},
    () => monitor.assigned('join', undefined),
    () => monitor.assigned('join', []),
    () => monitor.assigned('join', [1]),
    () => monitor.alive(task, 'running'),
    () => stopping.abort(),
  ].map((event) => (event(), monitor.whyNotReady()));
  expect(answers).toEqual([
    'starting',
    'join is joining its group',
    undefined,
    'join 1 is starting',
    undefined,
    'stopping',
  ]);
});
