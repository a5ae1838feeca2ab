import { createRequire } from 'node:module';
import { defineConfig } from 'vitest/config';

const require = createRequire(import.meta.url);

// Vite would pick graphql's ESM build for our sources while Node gives dependencies the CommonJS one.
const oneGraphql = { find: /^graphql$/, replacement: require.resolve('graphql') };
const database = ['tools/database/test-setup.ts'];

export default defineConfig({
  resolve: { alias: [oneGraphql] },
  test: {
    testTimeout: 60_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    globalSetup: database,
    projects: [
      {
        extends: true,
        test: { name: 'engine', include: ['packages/mongql/test/**/*.test.ts'], globalSetup: [] },
      },
      {
        extends: true,
        resolve: { alias: [{ find: /^mongoose$/, replacement: 'mongoose8' }] },
        test: { name: 'mongoose8', include: ['packages/mongql/test/{model,runtime}/*.test.ts'], globalSetup: [] },
      },
      {
        extends: true,
        test: {
          name: 'example',
          include: ['{apps/api,packages/api-client}/test/**/*.test.ts', 'tools/{database,docs}/*.test.ts'],
          globalSetup: [],
        },
      },
      { extends: true, test: { name: 'e2e', include: ['tools/e2e/*.test.ts'], testTimeout: 300_000, globalSetup: [] } },
      { extends: true, test: { name: 'browser', include: ['tools/browser/*.test.ts'], globalSetup: [] } },
    ],
  },
});
