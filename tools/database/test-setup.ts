import type { TestProject } from 'vitest/node';
import { startMongod } from './mongod.js';

declare module 'vitest' {
  interface ProvidedContext {
    replicaSetUri: string;
    standaloneUri: string;
  }
}

/** Starts the two servers that all tests of a run share. Each test names a database of its own. */
export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  const replicaSet = await startMongod({ replicaSet: true });
  const standalone = await startMongod({ replicaSet: false });
  project.provide('replicaSetUri', replicaSet.uri());
  project.provide('standaloneUri', standalone.uri());
  return async () => {
    await Promise.all([replicaSet.stop(), standalone.stop()]);
  };
}
