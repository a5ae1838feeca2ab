// Nx loads this file with `require`. Under Yarn's Plug'n'Play only `import()` can then reach another ES module.
import type { CreateNodes } from '@nx/devkit';

export const name = 'mongql/plugin';

/** Gives each folder with a mongql.json its targets. It reads the user's files, and runs none. */
export const createNodes: CreateNodes = [
  '*/**/mongql.json',
  async (markers, _options, context) => (await import('./project-nodes.js')).projectNodes(markers, context),
];

/** The name that Nx 21 looks for. */
export const createNodesV2: CreateNodes = createNodes;
