import { existsSync } from 'node:fs';
import type { GlobalConfig } from '../../config/options.js';
import type { Warning } from '../../diagnostics/group-warnings.js';
import type { Compilation } from '../../engine/compilation.js';
import { compileApi, compileLibrary, type LinkedApi } from '../../engine/compile.js';
import { printClientFiles } from '../../typescript/client-files.js';
import { isInside } from '../projects/paths.js';
import {
  GENERATED,
  GLOBAL_CONFIG,
  type AppProject,
  type Project,
  type ResourceProject,
} from '../projects/project.js';
import { runnerIn } from '../projects/runner.js';
import type { Workspace } from '../projects/workspace.js';
import { readClientOperations } from '../sources/client-operations.js';
import { ImportGraph } from '../sources/import-graph.js';
import { globalConfigOf } from '../sources/load-config.js';
import { loadResource, type LoadedResource } from '../sources/load-resource.js';
import { ModuleLoader } from '../sources/module-loader.js';
import { sourceEntries } from '../sources/source-entries.js';
import { WorkspaceError } from '../workspace-error.js';
import { appFiles, type LinkedResource } from './app-files.js';
import { attachedIndex } from './attached-index.js';
import { withBanner } from './banner.js';
import { libraryFiles, libraryIndex } from './library-files.js';

export interface Output {
  /** What src/generated/ should hold, by file name. */
  readonly files: ReadonlyMap<string, string>;
  readonly warnings: readonly Warning[];
}

interface Api {
  readonly compilation: LinkedApi;
  readonly linked: readonly LinkedResource[];
}

/** Works out each project's output, and writes nothing. A source is loaded once, and an API linked once. */
export class Generation {
  private readonly graph: ImportGraph;
  private readonly loader: ModuleLoader;
  private readonly resources: Map<Project, LoadedResource> = new Map();
  private readonly apis: Map<Project, Api> = new Map();

  constructor(readonly workspace: Workspace) {
    this.graph = new ImportGraph(workspace.root);
    this.loader = new ModuleLoader(workspace.root, this.graph);
  }

  async outputOf(project: Project): Promise<Output> {
    switch (project.kind) {
      case 'resource': {
        const compilation = await this.libraryOf(project);
        const files = libraryFiles(project.name, await this.load(project), compilation);
        return finish(files, warningsOf(compilation));
      }
      case 'app': {
        const { compilation, linked } = await this.link(project);
        const files = appFiles(this.workspace, project, linked, compilation);
        if (project.attached) files.set('index.ts', await this.attach(project, files.get('index.ts') ?? ''));
        return finish(files, warningsOf(compilation));
      }
      case 'client': {
        const { compilation } = await this.link(this.workspace.appOf(project));
        return finish(printClientFiles(compilation, readClientOperations(this.workspace, project)), []);
      }
    }
  }

  async libraryOf(project: ResourceProject): Promise<Compilation> {
    const config = await this.globalConfig();
    return compileLibrary((await this.load(project)).definition, config);
  }

  /** Every file that a resource's sources import or are compiled by, as absolute paths. */
  sourcesOf(project: ResourceProject): ReadonlySet<string> {
    return this.graph.inputsOf(sourceEntries(this.workspace, project)).files;
  }

  /** Drops what was made from files that have changed, and returns the projects that they reach. */
  forget(changed: readonly string[]): Set<Project> {
    const { workspace, graph, loader } = this;
    const reached = new Set<Project>();
    const stale = new Set<string>();
    for (const project of workspace.projects) {
      const sources = project.kind === 'resource' ? [...this.sourcesOf(project)] : [];
      const folder = workspace.path(project.root);
      const isReached =
        changed.some((file) => sources.includes(file) || isInside(folder, file)) ||
        workspace.upstreamOf(project).some((other) => reached.has(other));
      if (!isReached) continue;
      reached.add(project);
      this.resources.delete(project);
      this.apis.delete(project);
      // Its own files always run again, since mongql has changed the schema to suit the old options.
      for (const source of sources) {
        const imported = graph.inputsOf([source]).files;
        if (isInside(folder, source) || changed.some((file) => imported.has(file))) stale.add(source);
      }
    }
    for (const file of stale) {
      graph.forget(file);
      loader.forget(file);
    }
    return reached;
  }

  private async globalConfig(): Promise<GlobalConfig> {
    const file = this.workspace.path(GLOBAL_CONFIG);
    if (!existsSync(file))
      throw new WorkspaceError(
        `${GLOBAL_CONFIG} is missing. "${runnerIn(this.workspace.root)} mongql init" writes one.`,
      );
    return globalConfigOf(await this.loader.load(file));
  }

  private async load(project: ResourceProject): Promise<LoadedResource> {
    const loaded = this.resources.get(project) ?? (await loadResource(this.workspace, this.loader, project));
    this.resources.set(project, loaded);
    return loaded;
  }

  private async attach(app: AppProject, index: string): Promise<string> {
    const { workspace } = this;
    // A new one, since nobody tells this one of edits to the app's own files.
    const graph = new ImportGraph(workspace.root);
    const generated = new Map<string, string>();
    for (const project of workspace.resourcesOf(app))
      generated.set(
        workspace.path(project.root, GENERATED, 'index.ts'),
        libraryIndex(project.name, await this.load(project)),
      );
    return attachedIndex(index, { workspace, graph, app, generated });
  }

  private async link(app: AppProject): Promise<Api> {
    const known = this.apis.get(app);
    if (known) return known;
    const config = await this.globalConfig();
    const loaded = new Map<ResourceProject, LoadedResource>();
    for (const project of this.workspace.resourcesOf(app)) loaded.set(project, await this.load(project));
    const linked = [...loaded].map(([project, { name }]) => ({ project, name }));
    assertDistinctNames(linked);
    const compilation = compileApi({
      ...config,
      Schemas: [...loaded.values()].map(({ definition }) => definition),
    });
    this.apis.set(app, { compilation, linked });
    return { compilation, linked };
  }
}

/** The engine would refuse it too, but knows no folders to name. */
function assertDistinctNames(linked: readonly LinkedResource[]): void {
  const roots = new Map<string, string>();
  for (const { name, project } of linked) {
    const other = roots.get(name);
    if (other !== undefined) {
      throw new WorkspaceError(
        `${other} and ${project.root} are both the resource ${name}. Give one another "resource".`,
      );
    }
    roots.set(name, project.root);
  }
}

function warningsOf({ diagnostics, dangers }: Compilation): Warning[] {
  return diagnostics.map((diagnostic) => ({ ...diagnostic, isDangerous: dangers.has(diagnostic) }));
}

/** An empty output is a file too: a cache hit restores files and deletes none, so the set must never change. */
function finish(texts: ReadonlyMap<string, string>, warnings: readonly Warning[]): Output {
  return { files: new Map([...texts].map(([file, text]) => [file, withBanner(file, text)])), warnings };
}
