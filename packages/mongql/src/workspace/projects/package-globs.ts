import { createRequire } from 'node:module';
import type * as Yaml from 'yaml';
import { stringsAt, type Json } from './json.js';

export const PNPM_WORKSPACE = 'pnpm-workspace.yaml';

/** The folder patterns of the package manager's workspaces, from the root's package.json or pnpm's file. */
export function packageGlobs(manifest: Json, pnpmText: string | undefined): string[] {
  const globs =
    pnpmText === undefined
      ? [...stringsAt(manifest, 'workspaces'), ...stringsAt(manifest, 'workspaces', 'packages')]
      : stringsAt(loadYaml().parse(pnpmText), 'packages');
  return globs.map((glob) => glob.replace(/^(!?)\.\//, '$1').replace(/\/$/, ''));
}

// Only pnpm needs it, and Nx loads this module for every graph that it builds.
function loadYaml(): typeof Yaml {
  return createRequire(import.meta.url)('yaml') as typeof Yaml;
}
