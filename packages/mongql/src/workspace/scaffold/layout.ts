import { posix } from 'node:path';
import { detect, type Agent } from 'package-manager-detector';
import { kebabCase } from '../../naming/words.js';
import { BASE_TSCONFIG } from '../projects/import-name.js';
import { objectAt, stringAt } from '../projects/json.js';
import { packageGlobs, PNPM_WORKSPACE } from '../projects/package-globs.js';
import { MARKER, parseProject, type AppProject } from '../projects/project.js';
import { runnerIn } from '../projects/runner.js';
import { findMarkers, Workspace } from '../projects/workspace.js';
import { readTreeJson } from './tree-json.js';
import type { Tree } from './tree.js';

/** How a workspace does things, which new projects follow. */
export interface Layout {
  /** Whether a library is a package of the package manager's workspaces, or an entry in tsconfig's `paths`. */
  readonly style: 'packages' | 'paths';
  readonly usesNx: boolean;
  /** `@acme` */
  readonly scope: string;
  readonly packageManager: Agent;
  /** What runs an installed tool, such as `npx`. */
  readonly runner: string;
  readonly packageGlobs: readonly string[];
}

export async function readLayout(tree: Tree): Promise<Layout> {
  const manifest = readTreeJson(tree, 'package.json');
  const globs = packageGlobs(manifest, tree.read(PNPM_WORKSPACE, 'utf-8') ?? undefined);
  const usesNx = tree.exists('nx.json');
  const hasPaths =
    Object.keys(objectAt(readTreeJson(tree, BASE_TSCONFIG), 'compilerOptions', 'paths')).length > 0;
  const prefersPaths = usesNx && hasPaths && !('references' in readTreeJson(tree, 'tsconfig.json'));
  const name = stringAt(manifest, 'name') ?? '';
  const detected = await detect({ cwd: tree.root });
  return {
    style: globs.length > 0 && !prefersPaths ? 'packages' : 'paths',
    usesNx,
    scope:
      /^@[^/]+/.exec(name)?.[0] ?? `@${/^[a-z\d][a-z\d._-]*$/.test(name) ? name : kebabCase(name) || 'app'}`,
    packageManager: detected?.agent ?? (tree.exists(PNPM_WORKSPACE) ? 'pnpm' : 'npm'),
    runner: runnerIn(tree.root),
    packageGlobs: globs,
  };
}

/** The projects on the disk, and those that the tree is about to write. */
export function workspaceOf(tree: Tree): Workspace {
  const pending = tree.listChanges().map(({ path }) => path);
  const markers = new Set([
    ...findMarkers(tree.root),
    ...pending.filter((path) => path.endsWith(`/${MARKER}`)),
  ]);
  const projects = [...markers].flatMap((file) => {
    const text = tree.read(file, 'utf-8');
    return text === null ? [] : [parseProject(posix.dirname(file), text)];
  });
  return new Workspace(tree.root, projects);
}

/** A generator as the user would type it here. */
export function generatorCommand(layout: Layout, generator: string): string {
  return `${layout.runner} ${layout.usesNx ? `nx g mongql:${generator}` : `mongql ${generator}`}`;
}

export function generateCommand(layout: Layout, project: string): string {
  return `${layout.runner} ${layout.usesNx ? `nx run ${project}:mongql-generate` : `mongql generate ${project}`}`;
}

/** What to run after adding a resource: generate its first app, or make one. */
export function commandAfterResource(layout: Layout, [app]: readonly AppProject[]): string {
  return app ? generateCommand(layout, app.name) : `${generatorCommand(layout, 'app')} api`;
}
