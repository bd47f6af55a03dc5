import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Vitest's default leaves a core idle, which on two cores doubles the time.
    maxWorkers: availableParallelism(),
    // Loading and warming up the engine anew for each file would nearly double the time.
    isolate: false,
    // Node parses that file at each start, and the tests start it hundreds of times.
    env: { NODE_EXTRA_CA_CERTS: '' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
