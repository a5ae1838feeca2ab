import { resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import { isInside } from '../projects/paths.js';
import { GENERATED, type AppProject } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { CODE_FILES, NO_SOURCES, type ImportGraph } from './import-graph.js';

/** All paths are absolute. */
export interface AppImports {
  /** The workspace's files beyond the app's folder that its own code loads. */
  readonly loaded: ReadonlySet<string>;
  /** Its files that import one of those. */
  readonly importers: readonly string[];
}

/** What an attached app loads by itself. A second copy of such a file would have a second state. */
export function appImportsOf(workspace: Workspace, graph: ImportGraph, app: AppProject): AppImports {
  const folder = workspace.path(app.root);
  const own = globSync(`src/${CODE_FILES}`, { cwd: folder, ignore: [...NO_SOURCES, `${GENERATED}/**`] })
    .sort()
    .map((file) => resolve(folder, file));
  const { files } = graph.reachOf(own);
  const loaded = new Set([...files].filter((file) => !isInside(folder, file)));
  return {
    loaded,
    importers: own.filter((importer) =>
      graph.importsOf(importer).some(({ file }) => file && loaded.has(file)),
    ),
  };
}
