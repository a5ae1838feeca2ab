import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readText } from '../../files/read-text.js';
import { BASE_TSCONFIG } from '../projects/import-name.js';
import { objectAt, readJson, stringAt } from '../projects/json.js';
import { isInside } from '../projects/paths.js';
import type { ImportResolver } from './import-resolver.js';

const RE_EXPORT = /\bexport\s*(?:\*|\{([^}]*)\})\s*from\s*['"]([^'"]+)['"]/g;
const NAMED_IMPORT = /\b(?:import|export)\s*(?:([^'";]*?)\s*from\s*)?['"]([^'"]+)['"]/g;

/** The name of a library that exports all that `importer` takes from `specifier`, under the same names. */
export function libraryExporting(
  resolver: ImportResolver,
  importer: string,
  specifier: string,
): string | undefined {
  const file = resolver.resolve(specifier, importer);
  const clauses = [...readText(importer).matchAll(NAMED_IMPORT)]
    .filter(([, , from]) => from === specifier)
    .map(([, clause = '{}']) => /^\{([^}]*)\}$/.exec(clause)?.[1]);
  if (file === undefined || clauses.length === 0 || clauses.includes(undefined)) return undefined;
  const names = clauses.flatMap((list) => itemsOf(list ?? '')).map((item) => item.replace(/\s+as\s.*/s, ''));
  return libraryNames(resolver.root, file).find((name) => {
    const entry = resolver.resolve(name, importer);
    return (
      entry !== undefined && [undefined, ...names].every((each) => passesOn(resolver, entry, file, each))
    );
  });
}

function itemsOf(list: string): string[] {
  return list
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '' && !item.startsWith('type '));
}

function libraryNames(root: string, file: string): string[] {
  const aliases = Object.keys(objectAt(readJson(join(root, BASE_TSCONFIG)), 'compilerOptions', 'paths'));
  let folder = dirname(file);
  while (folder !== root && isInside(root, folder) && !existsSync(join(folder, 'package.json')))
    folder = dirname(folder);
  const own = stringAt(readJson(join(folder, 'package.json')), 'name');
  return [...(own === undefined ? [] : [own]), ...aliases.filter((alias) => !alias.includes('*'))];
}

/** Whether a chain of `export ... from` leads from `entry` to `file`, and lets `name` through. */
function passesOn(resolver: ImportResolver, entry: string, file: string, name: string | undefined): boolean {
  const files = new Set([entry]);
  for (const each of files) {
    for (const [, list, specifier = ''] of readText(each).matchAll(RE_EXPORT)) {
      const passes =
        name === undefined || (list === undefined ? name !== 'default' : itemsOf(list).includes(name));
      const next = passes ? resolver.resolve(specifier, each) : undefined;
      if (next !== undefined) files.add(next);
    }
  }
  return files.has(file);
}
