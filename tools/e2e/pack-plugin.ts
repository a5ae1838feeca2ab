import { mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { repositoryRoot } from '../repository.js';
import { UserWorkspace } from './user-workspace.js';

declare module 'vitest' {
  interface ProvidedContext {
    tarball: string;
  }
}

/** Packs the plugin once for a run. The folder is new each time, since package managers cache by path. */
export default async function setup(project: TestProject): Promise<() => void> {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'mongql-pack-')));
  const repository = new UserWorkspace(repositoryRoot);
  await repository.run('npm run prepare');
  await repository.run(`npm pack --ignore-scripts --pack-destination "${folder}"`);
  project.provide('tarball', join(folder, readdirSync(folder)[0]!));
  return () => rmSync(folder, { recursive: true, force: true });
}
