// Nx loads this file with `require`. Under Yarn's Plug'n'Play only `import()` can then reach another ES module.
import type * as Executors from './executors.js';

type Entry<Name extends keyof typeof Executors> = (typeof Executors)[Name];

const executors = (): Promise<typeof Executors> => import('./executors.js');

export const generate: Entry<'generate'> = async (...args) => (await executors()).generate(...args);
export const check: Entry<'check'> = async (...args) => (await executors()).check(...args);
export const build: Entry<'build'> = async (...args) => (await executors()).build(...args);
export const dev: Entry<'dev'> = async (...args) => (await executors()).dev(...args);

export const generateBatch: Entry<'generateBatch'> = async function* (...args) {
  yield* (await executors()).generateBatch(...args);
};
export const checkBatch: Entry<'checkBatch'> = async function* (...args) {
  yield* (await executors()).checkBatch(...args);
};
