import { readFileSync } from 'node:fs';

const published = JSON.parse(readFileSync(new URL('packages/mongql/package.json', import.meta.url), 'utf8'));

export default {
  ignoreExportsUsedInFile: { interface: true, type: true },
  // The server and the app's build are optional parts of the package, and import their optional peers.
  exclude: ['optionalPeerDependencies'],
  // Programs of the system, for a benchmark and for a newer Node.
  ignoreBinaries: ['micromamba', 'wrk'],
  ignoreIssues: {
    // Nx 21 knows the plugin's one function by another name.
    'packages/mongql/src/nx/plugin.ts': ['duplicates'],
  },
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
        // The package's optional peers, for its tests.
        ...Object.keys(published.peerDependenciesMeta),
        // Sources that tests write import it.
        '@nestjs/mongoose',
        // Commands that the end-to-end tests run.
        '@arethetypeswrong/cli',
        'publint',
        'turbo',
      ],
    },
    'packages/mongql': {
      entry: ['src/{index,nx/plugin,nx/generators,nx/executor-entries,cli/main}.ts'],
      // Yarn provides it under Plug'n'Play.
      ignoreDependencies: ['pnpapi'],
      // A workspace of its own, which tests copy.
      ignore: ['test/release/fixtures/.workspace/**'],
    },
    'apps/api': {
      entry: ['src/main.ts'],
      // mongql/server loads these.
      ignoreDependencies: Object.keys(published.peerDependenciesMeta),
    },
  },
};
