import { existsSync, realpathSync } from 'node:fs';
import type { TargetConfiguration } from '@nx/devkit';
import { BASE_TSCONFIG } from '../workspace/projects/import-name.js';
import { objectAt, readJson, stringAt, type Json } from '../workspace/projects/json.js';
import { isInside, relativePath } from '../workspace/projects/paths.js';
import {
  GENERATED,
  GLOBAL_CONFIG,
  MARKER,
  type AppProject,
  type Project,
} from '../workspace/projects/project.js';
import type { Workspace } from '../workspace/projects/workspace.js';
import { appImportsOf } from '../workspace/sources/app-imports.js';
import { ImportGraph, type Reach } from '../workspace/sources/import-graph.js';
import { sourceEntries } from '../workspace/sources/source-entries.js';

export type Input = NonNullable<TargetConfiguration['inputs']>[number];

/** The named input of each project that holds its own part of what generating reads. */
export const SOURCES = 'mongqlSources';

/** Finds the true inputs of each project's generation, and the names that Nx knows the projects by. */
export class InputFinder {
  private readonly graph: ImportGraph;
  private readonly jsons: Map<string, Json> = new Map();
  private readonly localEngine: string | undefined;

  constructor(readonly workspace: Workspace) {
    this.graph = new ImportGraph(workspace.root);
    const installed = workspace.path('node_modules', 'mongql');
    const folder = existsSync(installed) ? relativePath(workspace.root, realpathSync(installed)) : '..';
    this.localEngine = /^\.\.|node_modules/.test(folder) ? undefined : folder;
  }

  nxName({ name, root }: Project): string {
    const manifest = this.json(`${root}/package.json`);
    const declared = stringAt(this.json(`${root}/project.json`), 'name') ?? stringAt(manifest, 'nx', 'name');
    return declared ?? stringAt(manifest, 'name') ?? name;
  }

  hasReferences({ root }: Project): boolean {
    return 'references' in this.json(`${root}/tsconfig.json`);
  }

  /** What one project adds to its own output and to the outputs made from it. */
  sourcesOf(project: Project): Input[] {
    const own = {
      resource: ['{projectRoot}/**/*', `!{projectRoot}/${GENERATED}/**/*`],
      app: [`{projectRoot}/${MARKER}`],
      client: [`{projectRoot}/${MARKER}`, '{projectRoot}/src/**/*.{graphql,gql}'],
    };
    return [...own[project.kind], ...this.outsideInputs(project)];
  }

  /** Sources, never generated files: those may be ignored by git, and do not show all that the link step reads. */
  generationInputs(project: Project): Input[] {
    const { workspace } = this;
    const direct = workspace.upstreamOf(project);
    const upstream = [...direct, ...direct.flatMap((other) => workspace.upstreamOf(other))];
    // An app imports libraries that are no packages by their names in `paths`, which Nx leaves out of its hashes.
    const usesPaths =
      project.kind === 'app' && direct.some(({ root }) => !this.json(`${root}/package.json`).name);
    return [
      SOURCES,
      ...(upstream.length > 0
        ? [{ input: SOURCES, projects: upstream.map((other) => this.nxName(other)) }]
        : []),
      ...(usesPaths ? [workspaceFile(BASE_TSCONFIG)] : []),
      ...(project.kind === 'app' && project.attached ? this.attachedInputs(project) : []),
    ];
  }

  /** What decides which code an attached app's output holds, and how it imports the rest. */
  private attachedInputs(app: AppProject): Input[] {
    const { workspace } = this;
    const { loaded, importers } = appImportsOf(workspace, this.graph, app);
    const files = [...importers, ...loaded].filter((file) => isInside(workspace.root, file));
    return [
      '{projectRoot}/{package,tsconfig*}.json',
      ...files.map((file) => workspaceFile(relativePath(workspace.root, file))).sort(),
      ...(this.isInstalled(app, 'esbuild') ? [{ externalDependencies: ['esbuild'] }] : []),
    ];
  }

  /** The files beyond a project's folder that it imports: the global config, and shared sub-schemas. */
  outsideFiles(project: Project): string[] {
    const { workspace } = this;
    return [...this.reachOf(project).files]
      .filter((file) => !isInside(workspace.path(project.root), file) && isInside(workspace.root, file))
      .map((file) => relativePath(workspace.root, file))
      .sort();
  }

  outsideFileInputs(project: Project): Input[] {
    return [...this.outsideFiles(project).map(workspaceFile), ...this.engineInputs()];
  }

  /** Nx hashes an installed mongql by its version. One that is built in the workspace has none to go by. */
  private engineInputs(): Input[] {
    if (this.localEngine === undefined) return [];
    const folder = `{workspaceRoot}/${this.localEngine}`;
    return [`${folder}/src/**/*`, { fileset: `${folder}/dist/**/*.js`, includeIgnored: true }];
  }

  private outsideInputs(project: Project): Input[] {
    const packages = new Set(['graphql', 'mongoose', 'mongql', ...this.reachOf(project).packages]);
    const externalDependencies = [...packages].filter((name) => this.isInstalled(project, name)).sort();
    return [...this.outsideFileInputs(project), { externalDependencies }];
  }

  private reachOf(project: Project): Reach {
    const { workspace } = this;
    const isResource = project.kind === 'resource';
    return this.graph.inputsOf(
      isResource ? sourceEntries(workspace, project) : [workspace.path(GLOBAL_CONFIG)],
    );
  }

  /** Nx fails a task that names a package which its lock file lacks. */
  private isInstalled({ root }: Project, name: string): boolean {
    if (name === 'mongql' && this.localEngine !== undefined) return false;
    return ['.', root].some((folder) => {
      const manifest = this.json(`${folder}/package.json`);
      const isDeclared = ['dependencies', 'devDependencies'].some(
        (section) => name in objectAt(manifest, section),
      );
      return isDeclared && existsSync(this.workspace.path('node_modules', name));
    });
  }

  private json(file: string): Json {
    const json = this.jsons.get(file) ?? readJson(this.workspace.path(file));
    this.jsons.set(file, json);
    return json;
  }
}

/** A wildcard stands for each character that a glob would misread. */
function workspaceFile(path: string): string {
  return `{workspaceRoot}/${path.replace(/[[\]{}()!*]/g, '?')}`;
}
