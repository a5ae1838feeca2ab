import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { objectAt, readJson, valueAt, type Json } from '../projects/json.js';
import { packageName } from '../sources/import-resolver.js';
import { findInstalled } from './installed-package.js';

export interface InstalledPackage {
  readonly folder: string;
  readonly manifest: Json;
}

/** What `mongql/server` loads, with the range that a new app gets. They are optional peers, which the engine does without. */
export function serverPackages(): Readonly<Record<string, string>> {
  const file = fileURLToPath(new URL('../../../templates/app/dependencies.json', import.meta.url));
  return readJson(file) as Record<string, string>;
}

/** The installed packages behind a bundle's imports, and the peers that those expect the app to bring, by name. */
export function neededPackages(imports: readonly string[], appFolder: string): Map<string, InstalledPackage> {
  const needed = new Map<string, InstalledPackage>();
  const add = (name: string, importer: string): void => {
    const folder = needed.has(name) ? undefined : findInstalled(name, importer);
    // A `require` inside a `try` may name a package that is not installed.
    if (folder !== undefined) needed.set(name, { folder, manifest: readJson(join(folder, 'package.json')) });
  };
  for (const specifier of imports) add(packageName(specifier), appFolder);
  // The loop also visits what it adds.
  for (const [name, { folder, manifest }] of needed) {
    const peers = Object.keys(objectAt(manifest, 'peerDependencies')).filter(
      (peer) => !valueAt(manifest, 'peerDependenciesMeta', peer, 'optional'),
    );
    const loaded =
      name === 'mongql' && imports.includes('mongql/server') ? Object.keys(serverPackages()) : [];
    for (const peer of [...peers, ...loaded]) add(peer, folder);
  }
  return new Map([...needed].sort(([a], [b]) => (a < b ? -1 : 1)));
}
