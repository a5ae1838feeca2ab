import { readFileSync } from 'node:fs';

const published = JSON.parse(readFileSync(new URL('packages/mongql/package.json', import.meta.url), 'utf8'));

export default {
  ignoreExportsUsedInFile: { interface: true, type: true },
  // The server and the app's build are optional parts of the package, and import their optional peers.
  exclude: ['optionalPeerDependencies'],
  workspaces: {
    '.': {
      entry: [
        'tools/{start.ts,count-results.js}',
        'tools/graphql17/*.js',
        'tools/e2e/pack-plugin.ts',
        'tools/bench/workspace/no-op-plugin/index.js',
        'mongql.config.ts',
      ],
      ignoreDependencies: [
        // The root repeats these, for installs from a git URL.
        ...Object.keys(published.dependencies),
        // Aliases in vitest.config.ts.
        'graphql17',
        'mongoose8',
        // Commands that the end-to-end tests run.
        '@arethetypeswrong/cli',
        'publint',
        'turbo',
      ],
    },
    'packages/mongql': {
      entry: ['src/{index,nx/plugin,nx/generators,nx/executor-entries,cli/main}.ts'],
      // A workspace of its own, which tests copy.
      ignore: ['test/release/fixtures/.workspace/**'],
    },
    'apps/api': { entry: ['src/main.ts'] },
  },
};
