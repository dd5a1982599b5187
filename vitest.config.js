import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{broker,cli,dashboards,edge,firmware,sim,test,tools}/**/*.test.ts'],
    globalSetup: ['test/support/build-first.ts'],
    // Time limits only end a hang. Speed is measured by the benchmarks.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
  },
});
