import { posix } from 'node:path';
import { parseDocument } from 'yaml';
import { objectAt, stringAt } from '../projects/json.js';
import { PNPM_WORKSPACE } from '../projects/package-globs.js';
import type { Project } from '../projects/project.js';
import type { Layout } from './layout.js';
import { readTreeJson, setJson } from './tree-json.js';
import type { Tree } from './tree.js';

type Section = 'dependencies' | 'devDependencies';
type Versions = Readonly<Record<string, string>>;

const SECTIONS: readonly Section[] = ['dependencies', 'devDependencies'];
const RELATIVE =
  /^(?:(?<protocol>file:|link:|portal:)(?![\\/~]|[a-zA-Z]:)|(?=\.\.?\/|[\w-][^:]*\.tgz$))(?<path>.+)$/;

/** The range that a package.json asks for, in either section. */
export function declaredVersion(tree: Tree, name: string, file: string = 'package.json'): string | undefined {
  const manifest = readTreeJson(tree, file);
  return SECTIONS.map((section) => stringAt(manifest, section, name)).find(Boolean);
}

export function isDependency(tree: Tree, name: string): boolean {
  return declaredVersion(tree, name) !== undefined;
}

/** A version that the workspace has already chosen is kept. */
export function addDependencies(tree: Tree, file: string, section: Section, versions: Versions): void {
  for (const [name, version] of Object.entries(versions)) {
    if (declaredVersion(tree, name, file) !== undefined) continue;
    setJson(tree, file, [section, name], seenFrom(file, declaredVersion(tree, name) ?? version));
    if (name === 'esbuild') declineInstallScript(tree, name);
  }
}

/** pnpm fails an install over a script that nobody has allowed or declined. esbuild works without its own. */
function declineInstallScript(tree: Tree, name: string): void {
  const text = tree.read(PNPM_WORKSPACE, 'utf-8');
  if (text === null || text.includes(name)) return;
  const document = parseDocument(text);
  if (document.get('allowBuilds') == null) document.set('allowBuilds', document.createNode({}));
  document.setIn(['allowBuilds', name], false);
  tree.write(PNPM_WORKSPACE, document.toString());
}

/** The path in a version such as `file:./mongql.tgz`, unless it is absolute. */
export function localPath(version: string): string | undefined {
  const path = RELATIVE.exec(version)?.groups?.path;
  return path === undefined ? undefined : posix.normalize(path);
}

/** A version of the root's, as another package.json has to write it. */
function seenFrom(file: string, version: string): string {
  const path = localPath(version);
  if (path === undefined) return version;
  const protocol = RELATIVE.exec(version)?.groups?.protocol ?? 'file:';
  return protocol + posix.join(posix.relative(posix.dirname(`/${file}`), '/'), path);
}

/**
 * Yarn and Bun install a file once for each package that names it. Yarn can be told to keep one copy, without which Nx
 * cannot even read its lock file. Under Bun the packages find the root's.
 */
function engineToDeclare(tree: Tree, { packageManager }: Layout): string[] {
  const version = declaredVersion(tree, 'mongql');
  if (version === undefined || !/^(file:|\.{0,2}\/)|^[^:]+\.tgz$/.test(version)) return ['mongql'];
  if (packageManager === 'bun') return [];
  const isResolved = stringAt(readTreeJson(tree, 'package.json'), 'resolutions', 'mongql') !== undefined;
  if (packageManager.startsWith('yarn') && !isResolved)
    setJson(tree, 'package.json', ['resolutions', 'mongql'], version);
  return ['mongql'];
}

/** Has a new package name what it imports and runs, without which Yarn's Plug'n'Play gives it nothing. */
export function declareOwnImports(tree: Tree, layout: Layout, { kind, root }: Project): void {
  const asInRoot = (names: readonly string[]): Versions =>
    Object.fromEntries(
      names.flatMap((name) => {
        const version = declaredVersion(tree, name);
        return version === undefined ? [] : [[name, version]];
      }),
    );
  const file = `${root}/package.json`;
  // A client only runs mongql's command, which needs the other two.
  addDependencies(
    tree,
    file,
    kind === 'client' ? 'devDependencies' : 'dependencies',
    asInRoot(['mongoose', ...engineToDeclare(tree, layout)]),
  );
  addDependencies(tree, file, 'dependencies', asInRoot(['graphql']));
  addDependencies(tree, file, 'devDependencies', asInRoot(['@types/node', 'typescript']));
}

/** The package.json that holds a project's dependencies: its own, or the root's. */
export function manifestFileOf(tree: Tree, { root }: Project): string {
  return tree.exists(`${root}/package.json`) ? `${root}/package.json` : 'package.json';
}

/** Where both projects are packages, tells the package manager that one uses the other. */
export function dependOn(tree: Tree, layout: Layout, user: Project, section: Section, used: Project): void {
  const name = stringAt(readTreeJson(tree, `${used.root}/package.json`), 'name');
  if (name === undefined || !tree.exists(`${user.root}/package.json`)) return;
  const version = ['npm', 'yarn'].includes(layout.packageManager) ? '*' : 'workspace:*';
  addDependencies(tree, `${user.root}/package.json`, section, { [name]: version });
}

export function removeDependency(tree: Tree, file: string, name: string): void {
  for (const section of SECTIONS) {
    if (name in objectAt(readTreeJson(tree, file), section)) setJson(tree, file, [section, name], undefined);
  }
}
