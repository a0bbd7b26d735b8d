// The suites that wait for brokers' timers, or start other programs: `npm run test:set-ups` and `npm run test:real`.
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/{set-ups,real}/**/*.test.ts'],
    globalSetup: 'test/kafka/support/global-setup.ts',
    maxWorkers: '100%',
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
