import { objectAt, stringAt } from '../projects/json.js';
import type { Project } from '../projects/project.js';
import type { Layout } from './layout.js';
import { readTreeJson, setJson } from './tree-json.js';
import type { Tree } from './tree.js';

type Section = 'dependencies' | 'devDependencies';
type Versions = Readonly<Record<string, string>>;

const SECTIONS: readonly Section[] = ['dependencies', 'devDependencies'];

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
    setJson(tree, file, [section, name], declaredVersion(tree, name) ?? version);
  }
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
