import { defineConfig } from 'vitest/config';

const KAFKA = 'test/kafka/**/*.test.ts';

export default defineConfig({
  test: {
    // One a core: the default leaves a core idle, which on a small machine is half of them.
    maxWorkers: '100%',
    testTimeout: 240_000,
    hookTimeout: 120_000,
    projects: [
      {
        extends: true,
        test: {
          name: 'embedded',
          include: ['test/**/*.test.ts'],
          exclude: [KAFKA, 'test/{set-ups,real,browser,reference}/**'],
        },
      },
      // The broker starts only when one of these files runs.
      {
        extends: true,
        test: { name: 'kafka', include: [KAFKA], globalSetup: 'test/kafka/support/global-setup.ts' },
      },
    ],
  },
});
