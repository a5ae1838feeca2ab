import { globSync } from 'tinyglobby';
import { isInside } from '../projects/paths.js';
import { GENERATED, type Project } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { CODE_FILES, ImportGraph } from '../sources/import-graph.js';
import { BUILT_FOLDERS, foreignProjects } from './foreign-projects.js';
import type { Tree } from './tree.js';

/** The projects whose own code imports a value or a type from `project`, each with one file that does. */
export function importersOf(tree: Tree, workspace: Workspace, project: Project): Map<string, string> {
  const graph = new ImportGraph(workspace.root);
  const folder = workspace.path(project.root);
  const generated = workspace.projects.map(({ root }) => `${root}/${GENERATED}/`);
  const owners = [...workspace.projects, ...foreignProjects(tree)].sort(
    (a, b) => b.root.length - a.root.length,
  );
  const importers = new Map<string, string>();
  for (const path of globSync(CODE_FILES, {
    cwd: tree.root,
    ignore: BUILT_FOLDERS,
    followSymbolicLinks: false,
  }).sort()) {
    if ([`${project.root}/`, ...generated].some((prefix) => path.startsWith(prefix))) continue;
    const name = owners.find(({ root }) => path.startsWith(`${root}/`))?.name ?? 'the workspace root';
    if (importers.has(name)) continue;
    if (graph.typedImportsOf(workspace.path(path)).some(({ file }) => file && isInside(folder, file)))
      importers.set(name, path);
  }
  return importers;
}
