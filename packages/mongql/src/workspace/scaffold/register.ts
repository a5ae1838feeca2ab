import { posix } from 'node:path';
import { isSeq, parseDocument } from 'yaml';
import { BASE_TSCONFIG, importName } from '../projects/import-name.js';
import { objectAt, stringAt, valueAt } from '../projects/json.js';
import { PNPM_WORKSPACE } from '../projects/package-globs.js';
import { relativeSpecifier } from '../projects/paths.js';
import type { Project } from '../projects/project.js';
import { isDependency } from './dependencies.js';
import type { Layout } from './layout.js';
import { appendJson, readTreeJson, removeJsonItems, setJson } from './tree-json.js';
import type { Tree } from './tree.js';

/** Enters a new project in the root's files, so that others can import it. */
export function register(tree: Tree, layout: Layout, project: Project): void {
  if (layout.style === 'packages') addToPackageGlobs(tree, layout, project.root);
  else addToPaths(tree, layout, project);

  const { files, references } = readTreeJson(tree, 'tsconfig.json');
  const isSolution = Array.isArray(references) && Array.isArray(files) && files.length === 0;
  // @nx/js keeps that list itself, and takes out the projects that emit nothing.
  if (isSolution && (isComposite(tree, layout, project) || !isDependency(tree, '@nx/js'))) {
    appendJson(tree, 'tsconfig.json', ['references'], { path: `./${project.root}` });
  }
}

/** Where Nx links projects by references, it makes a client's users refer to it, and tsc then needs its declarations. */
export function isComposite(tree: Tree, { usesNx }: Layout, { kind }: Project): boolean {
  const usesReferences = valueAt(readTreeJson(tree, BASE_TSCONFIG), 'compilerOptions', 'composite') === true;
  return kind === 'client' && usesNx && usesReferences;
}

/** Undoes `register`. Call it while the project's files are still there. */
export function unregister(tree: Tree, project: Project): void {
  const name = importNameIn(tree, project);
  const path = ['compilerOptions', 'paths', name ?? ''];
  if (valueAt(readTreeJson(tree, BASE_TSCONFIG), ...path)) setJson(tree, BASE_TSCONFIG, path, undefined);
  removeJsonItems(tree, 'tsconfig.json', ['references'], (reference) =>
    `${posix.normalize(stringAt(reference, 'path') ?? '')}/`.startsWith(`${project.root}/`),
  );
}

export function importNameIn(tree: Tree, project: Project): string | undefined {
  return importName(
    project,
    readTreeJson(tree, `${project.root}/package.json`),
    readTreeJson(tree, BASE_TSCONFIG),
  );
}

function addToPaths(tree: Tree, { scope }: Layout, { kind, name, root }: Project): void {
  if (!tree.exists(BASE_TSCONFIG))
    setJson(tree, BASE_TSCONFIG, ['compilerOptions'], { strict: true, paths: {} });
  const options = objectAt(readTreeJson(tree, BASE_TSCONFIG), 'compilerOptions');
  // An app imports a library whose name is taken by its relative path.
  if (kind === 'app' || `${scope}/${name}` in objectAt(options, 'paths')) return;
  const folder = relativeSpecifier(stringAt(options, 'baseUrl') ?? '.', `${root}/src`);
  setJson(tree, BASE_TSCONFIG, ['compilerOptions', 'paths', `${scope}/${name}`], [`${folder}/index.ts`]);
}

function addToPackageGlobs(tree: Tree, { packageGlobs }: Layout, root: string): void {
  if (packageGlobs.some((glob) => globPattern(glob).test(root))) return;
  const glob = root.includes('/') ? `${posix.dirname(root)}/*` : root;
  const pnpmText = tree.read(PNPM_WORKSPACE, 'utf-8');
  if (pnpmText === null) {
    const isList = Array.isArray(readTreeJson(tree, 'package.json').workspaces);
    appendJson(tree, 'package.json', isList ? ['workspaces'] : ['workspaces', 'packages'], glob);
    return;
  }
  const document = parseDocument(pnpmText);
  const packages = document.get('packages');
  if (isSeq(packages)) packages.add(glob);
  tree.write(PNPM_WORKSPACE, document.toString());
}

function globPattern(glob: string): RegExp {
  const escaped = glob.replace(/[.+?^${}()|[\]\\]/g, '\\$&');
  return new RegExp(`^${escaped.replace(/\*+/g, (stars) => (stars === '*' ? '[^/]*' : '.*'))}$`);
}
