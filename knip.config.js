import { readFileSync } from 'node:fs';

const published = JSON.parse(readFileSync(new URL('packages/mongql/package.json', import.meta.url), 'utf8'));

export default {
  ignoreExportsUsedInFile: { interface: true, type: true },
  // The Nx plugin and the app's build are optional parts of the package, and import their optional peers.
  exclude: ['optionalPeerDependencies'],
  workspaces: {
    '.': {
      entry: ['tools/{start.ts,count-results.js}', 'mongql.config.ts'],
      // The root repeats the package's dependencies, for installs from a git URL. mongoose8 is an alias in vitest.
      ignoreDependencies: [...Object.keys(published.dependencies), 'mongoose8'],
    },
    'packages/mongql': { entry: ['src/{index,nx/plugin,nx/generators,nx/executors,cli/main}.ts'] },
    'apps/api': { entry: ['src/main.ts'] },
  },
};
