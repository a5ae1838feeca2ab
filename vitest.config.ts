import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { defaultExclude, defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';

// Vite would pick graphql's ESM build for our sources while Node gives dependencies the CommonJS one.
const oneGraphql = { find: /^graphql$/, replacement: createRequire(import.meta.url).resolve('graphql') };
const graphql17 = dirname(createRequire(import.meta.url).resolve('graphql17'));
const newerGraphql = [
  { find: /^graphql$/, replacement: `${graphql17}/index.mjs` },
  { find: /^graphql\/(.*)\.js$/, replacement: `${graphql17}/$1.mjs` },
];
const withNewerGraphql = ['--import', new URL('tools/graphql17/resolve-hook.js', import.meta.url).href];
const olderMongoose = { find: /^mongoose$/, replacement: 'mongoose8' };
const buildExample = 'apps/api/test/build-example.ts';
const packPlugin = 'tools/e2e/pack-plugin.ts';
const runtime = 'packages/mongql/test/{model,runtime}/*.test.ts';
// Each starts processes and waits for them, which would take `npm test` past five minutes.
const slow = [
  'packages/mongql/test/{release/workspace,library/package}.test.ts',
  'packages/mongql/test/runtime/{failover,lagging-secondaries,live-convergence}.test.ts',
  'packages/mongql/test/{workspace/attach,workspace/decorators,cli/watch}.test.ts',
  'tools/database/*.test.ts',
  'apps/api/test/{lifecycle,live,outage,peers,query-caches}.test.ts',
];

interface Suite {
  readonly include: string[];
  readonly exclude?: string[];
  /** Off where files may share a process, which saves loading the engine for each. They must undo what they set globally. */
  readonly isolate?: boolean;
  readonly alias?: { find: RegExp; replacement: string }[];
  readonly globalSetup?: string;
  readonly testTimeout?: number;
  readonly execArgv?: string[];
}

const suites: Record<string, Suite> = {
  engine: { include: ['packages/mongql/test/**/*.test.ts'], exclude: [runtime] },
  runtime: { include: [runtime], isolate: false },
  mongoose8: { include: ['packages/mongql/test/{model,oracles,runtime}/*.test.ts'], alias: [olderMongoose] },
  // In CI the newer graphql and the older mongoose share one run, with the oracles that depend on them most. A run for each would take too long.
  'graphql17-mongoose8': {
    include: [runtime],
    isolate: false,
    alias: [...newerGraphql, olderMongoose],
    execArgv: withNewerGraphql,
  },
  'graphql17-oracles': {
    include: ['packages/mongql/test/oracles/{mongoose,execute*}.test.ts'],
    alias: [...newerGraphql, olderMongoose],
    execArgv: withNewerGraphql,
  },
  graphql17: {
    include: ['packages/mongql/test/{ast,library,operations,server,typescript}/*.test.ts'],
    alias: newerGraphql,
    execArgv: withNewerGraphql,
  },
  example: {
    include: ['{apps/api,packages/api-client}/test/**/*.test.ts', 'tools/{bench,docs}/*.test.ts'],
    globalSetup: buildExample,
  },
  slow: { include: slow, globalSetup: buildExample },
  e2e: { include: ['tools/{e2e,workspaces}/*.test.ts'], globalSetup: packPlugin, testTimeout: 300_000 },
  workspaces: { include: ['tools/workspaces/*.test.ts'], globalSetup: packPlugin, testTimeout: 300_000 },
  browser: { include: ['tools/browser/*.test.ts'], globalSetup: buildExample },
};

// Projects do not extend the root, or each would start database servers of its own.
const projects = Object.entries(suites).map(
  ([
    name,
    { include, exclude = [], isolate = true, alias = [], execArgv = [], globalSetup, testTimeout = 60_000 },
  ]): TestProjectInlineConfiguration => ({
    resolve: { alias: [...alias, oneGraphql] },
    test: {
      name,
      include,
      exclude: [...defaultExclude, ...exclude, ...(name === 'slow' || name === 'mongoose8' ? [] : slow)],
      isolate,
      globalSetup,
      testTimeout,
      hookTimeout: 2 * testTimeout,
      // Many tests have schemas that are unsafe on purpose. Those of the warnings listen for them.
      execArgv: ['--disable-warning=MongqlWarning', ...execArgv],
      // Built code runs as Node loads it, the way it does for users.
      server: { deps: { external: [/packages\/mongql\/dist\//] } },
    },
  }),
);

export default defineConfig({
  test: { maxWorkers: 2, teardownTimeout: 30_000, globalSetup: ['tools/database/test-setup.ts'], projects },
});
