import { posix } from 'node:path';
import { objectAt, stringAt, stringsAt, type Json } from './json.js';
import type { Project } from './project.js';

export const BASE_TSCONFIG = 'tsconfig.base.json';

/** The name that other projects import a library by: its package's name, or its entry in `paths`. */
export function importName(project: Project, manifest: Json, baseTsconfig: Json): string | undefined {
  const paths = objectAt(baseTsconfig, 'compilerOptions', 'paths');
  const baseUrl = stringAt(baseTsconfig, 'compilerOptions', 'baseUrl') ?? '.';
  const entry = `${project.root}/src/index.ts`;
  return (
    stringAt(manifest, 'name') ??
    Object.keys(paths).find((name) =>
      stringsAt(paths, name).some((path) => path.endsWith('index.ts') && posix.join(baseUrl, path) === entry),
    )
  );
}
