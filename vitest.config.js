import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/build.ts',
    setupFiles: 'test/support/seed.ts',
    tags: [{ name: 'slow', description: 'Starts many runs, so `npm test` leaves it to `npm run test:slow`.' }],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: '100%',
    // Far from UTC and not on the hour, so that a use of the machine's zone shows.
    env: { TZ: 'Asia/Kathmandu' },
  },
});
