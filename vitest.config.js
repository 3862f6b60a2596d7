import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/build-first.ts', 'test/support/shared-servers.ts'],
    setupFiles: ['test/support/between-tests.ts'],
    testTimeout: 120_000,
    hookTimeout: 180_000,
  },
});
