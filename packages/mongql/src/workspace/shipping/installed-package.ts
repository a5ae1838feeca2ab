import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';

interface PlugNPlay {
  resolveToUnqualified(name: string, issuer: string): string | null;
}

/** The folder of the package that a file in `folder` gets by that name, whatever the package exports. */
export function findInstalled(name: string, folder: string): string | undefined {
  const issuer = join(folder, 'package.json');
  const require = createRequire(issuer);
  if (process.versions.pnp) {
    try {
      const found = (require('pnpapi') as PlugNPlay).resolveToUnqualified(name, issuer);
      return found === null ? undefined : resolve(found);
    } catch {
      // Yarn refuses what a package does not declare.
      return undefined;
    }
  }
  // Node's global folders are left out: an ES module does not look there.
  for (let above = folder; ; above = resolve(above, '..')) {
    const candidate = join(above, 'node_modules', name);
    if (existsSync(join(candidate, 'package.json'))) return realpathSync(candidate);
    if (above === resolve(above, '..')) return undefined;
  }
}
