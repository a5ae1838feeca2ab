import { readdirSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve, sep } from 'node:path';
import type { createJiti } from 'jiti';
import type { Reporter } from '../diagnostics/reporter.js';
import { readText } from '../files/read-text.js';

export interface FolderFile {
  readonly file: string;
  /** Each export of a module, its default first, or the text of a GraphQL file. */
  readonly exported: readonly (readonly [name: string, value: unknown])[];
}

const MODULE = /\.[cm]?[jt]s$/;
const GRAPHQL = /\.(graphqls?|gql)$/;
const IGNORED = /(^|[\\/])(\.|node_modules[\\/]|__tests__[\\/])|\.(d|test|spec)\.[cm]?[jt]s$/;

/** Takes both kinds of separator on every platform, so that `__dirname + '\\SDL'` means a folder everywhere. */
export function nativePath(path: string): string {
  return resolve(path.replaceAll('\\', sep));
}

export function isFolder(path: string): boolean {
  return statSync(nativePath(path), { throwIfNoEntry: false })?.isDirectory() ?? false;
}

/** Loads the modules of a folder at any depth, in order of their names. */
export function loadFolder(folder: string, option: string, reporter: Reporter): FolderFile[] {
  const root = nativePath(folder);
  if (!isFolder(root)) {
    reporter.error(option, `There is no folder ${root}.`);
    return [];
  }
  const load = moduleLoader(root);
  return readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter(
      (name) => !IGNORED.test(name) && (MODULE.test(name) || (option === 'Typedefs' && GRAPHQL.test(name))),
    )
    .sort()
    .flatMap((name) => {
      const file = join(root, name);
      try {
        return {
          file,
          exported: GRAPHQL.test(name) ? [['default', readText(file)] as const] : exportsOf(load(file)),
        };
      } catch (error) {
        reporter.error(placeOf(error, file), `This file could not be loaded. ${(error as Error).message}`);
        return [];
      }
    });
}

function moduleLoader(root: string): (file: string) => unknown {
  const require = createRequire(import.meta.url);
  let transpile: ((file: string) => unknown) | undefined;
  return (file) => {
    if (!file.endsWith('ts')) return require(file) as unknown;
    // Loaded on demand, so that a server of plain JavaScript needs no TypeScript loader.
    transpile ??= (require('jiti') as { createJiti: typeof createJiti }).createJiti(join(root, 'index.js'), {
      interopDefault: false,
    });
    return transpile(file);
  };
}

function exportsOf(module: unknown): FolderFile['exported'] {
  const namespace = Object(module) as Record<string | symbol, unknown>;
  if (namespace.__esModule !== true && namespace[Symbol.toStringTag] !== 'Module')
    return [['default', module]];
  return Object.entries(namespace)
    .filter(([name]) => name !== '__esModule')
    .sort(([a], [b]) => Number(b === 'default') - Number(a === 'default'));
}

function placeOf(error: unknown, file: string): string {
  const stack = (error as Error).stack ?? '';
  const at = stack.indexOf(`${file}:`);
  const line = at < 0 ? undefined : /^\d+/.exec(stack.slice(at + file.length + 1))?.[0];
  return line ? `${file}:${line}` : file;
}
