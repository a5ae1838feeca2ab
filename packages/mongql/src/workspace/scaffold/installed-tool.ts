import { createRequire } from 'node:module';
import { join } from 'node:path';
import { readJson, stringAt } from '../projects/json.js';

/** Loads a tool of the workspace, if it has it. As an optional peer, it would stay in a production install. */
export function loadInstalled(root: string, name: string): unknown {
  const file = resolveInstalled(root, name);
  return file === undefined ? undefined : createRequire(file)(file);
}

export function installedVersion(root: string, name: string): string | undefined {
  const file = resolveInstalled(root, `${name}/package.json`);
  return file === undefined ? undefined : stringAt(readJson(file), 'version');
}

/** Whether `version` comes before `oldest`, which may leave out its last parts. */
export function isOlder(version: string, oldest: string): boolean {
  return version.localeCompare(oldest, 'en', { numeric: true }) < 0;
}

/** The file that the workspace's root would get by this specifier, if any. */
export function resolveInstalled(root: string, specifier: string): string | undefined {
  try {
    return createRequire(join(root, 'package.json')).resolve(specifier);
  } catch {
    return undefined;
  }
}
