import { createHash } from 'node:crypto';
import { readJson, stringAt, type Json } from '../projects/json.js';
import type { AppProject } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { neededPackages } from './needed-packages.js';
import { packFolder } from './tarball.js';

export const VENDOR = 'vendor';
/** The name of a tarball that a build has put in `VENDOR`. */
export const PACKED = /-[0-9a-f]{12}\.tgz$/;

const SECTIONS = ['dependencies', 'devDependencies', 'optionalDependencies', 'overrides', 'resolutions'];
// A range, a tag, an alias or a catalog's entry. Anything else is a path, a URL, a repository or a patch.
const FROM_REGISTRY = /^(npm:|catalog:|(?!.*\.(tgz|tar|tar\.gz)$)[^:/\\]*$)/;

export interface Shipment {
  readonly manifest: string;
  /** The packages that no registry has as they are installed, by their file's name in `VENDOR`. */
  readonly tarballs: ReadonlyMap<string, Buffer>;
}

/** What lets a built app's folder be installed anywhere, with the versions that are installed here. */
export function shipmentOf(workspace: Workspace, app: AppProject, imports: readonly string[]): Shipment {
  const projects = [app, ...workspace.upstreamOf(app)];
  const declarers = ['.', ...projects.map(({ root }) => root)].map((root) =>
    readJson(workspace.path(root, 'package.json')),
  );
  const dependencies: Record<string, string> = {};
  const tarballs = new Map<string, Buffer>();
  for (const [name, { folder, manifest }] of neededPackages(imports, workspace.path(app.root))) {
    const [realName = name, version] = [stringAt(manifest, 'name'), stringAt(manifest, 'version')];
    if (version !== undefined && isFromRegistry(name, folder, declarers)) {
      dependencies[name] = realName === name ? version : `npm:${realName}@${version}`;
      continue;
    }
    const tarball = packFolder(folder);
    // A package manager would take a changed file of the same name from its cache, or refuse it.
    const hash = createHash('sha256').update(tarball).digest('hex').slice(0, 12);
    const file = `${name.replace('@', '').replace('/', '-')}-${hash}.tgz`;
    tarballs.set(file, tarball);
    dependencies[name] = `file:${VENDOR}/${file}`;
  }
  const manifest = {
    name: `${app.name.toLowerCase().replace(/^_+/, '')}-dist`,
    private: true,
    type: 'module',
    main: 'main.mjs',
    scripts: { start: 'node --enable-source-maps main.mjs' },
    dependencies,
  };
  return { manifest: `${JSON.stringify(manifest, null, 2)}\n`, tarballs };
}

function isFromRegistry(name: string, folder: string, declarers: readonly Json[]): boolean {
  const isLinked = !/[\\/]node_modules[\\/]/.test(folder);
  const specs = declarers.flatMap((manifest) =>
    SECTIONS.flatMap((section) => stringAt(manifest, section, name) ?? []),
  );
  return !isLinked && specs.every((spec) => FROM_REGISTRY.test(spec));
}
