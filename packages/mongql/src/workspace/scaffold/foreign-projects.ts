import { posix } from 'node:path';
import { globSync } from 'tinyglobby';
import { stringAt } from '../projects/json.js';
import { MARKER } from '../projects/project.js';
import { readTreeJson } from './tree-json.js';
import type { Tree } from './tree.js';

/** A folder with a package.json or a project.json, and no mongql.json. */
export interface ForeignProject {
  readonly root: string;
  /** As Nx or the package manager knows it. */
  readonly name: string;
  readonly isLibrary: boolean;
}

export const BUILT_FOLDERS = ['**/node_modules/**', '**/{dist,out-tsc}/**', '{tmp,coverage,out}/**'];

export function foreignProjects(tree: Tree): ForeignProject[] {
  const files = globSync('*/**/{package,project}.json', { cwd: tree.root, ignore: BUILT_FOLDERS });
  return [...new Set(files.map((file) => posix.dirname(file)))]
    .filter((root) => !tree.exists(`${root}/${MARKER}`))
    .sort()
    .flatMap((root) => {
      try {
        return [describe(tree, root)];
      } catch {
        // A template or a test's fixture, which is no project.
        return [];
      }
    });
}

function describe(tree: Tree, root: string): ForeignProject {
  const project = readTreeJson(tree, `${root}/project.json`);
  const manifest = readTreeJson(tree, `${root}/package.json`);
  const nxSetting = (key: string): string | undefined =>
    stringAt(project, key) ?? stringAt(manifest, 'nx', key);
  const type = nxSetting('projectType');
  return {
    root,
    name: nxSetting('name') ?? stringAt(manifest, 'name') ?? root,
    isLibrary: type === undefined ? 'exports' in manifest || 'types' in manifest : type === 'library',
  };
}
