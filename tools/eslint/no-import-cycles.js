import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import typescript from 'typescript';

/** @type {Map<string, { changed: number, targets: string[] }>} */
const known = new Map();

/**
 * @param {string} file
 * @param {string} specifier
 * @returns {string[]} The source file that a relative import names, if there is one.
 */
function targetsOf(file, specifier) {
  const target = resolve(dirname(file), specifier.replace(/\.js$/, '.ts'));
  return specifier.startsWith('.') && existsSync(target) ? [target] : [];
}

/**
 * @param {string} file
 * @returns {string[]}
 */
function importsOf(file) {
  const changed = statSync(file).mtimeMs;
  let entry = known.get(file);
  if (entry?.changed !== changed) {
    const { importedFiles } = typescript.preProcessFile(readFileSync(file, 'utf8'));
    entry = { changed, targets: importedFiles.flatMap(({ fileName }) => targetsOf(file, fileName)) };
    known.set(file, entry);
  }
  return entry.targets;
}

/**
 * @param {string} from
 * @param {string} to
 * @returns {string[] | undefined} The shortest chain of imports between two files.
 */
function chainBetween(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, chain] of chains) {
    if (file === to) return chain;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return undefined;
}

/**
 * Refuses a cycle of imports. The usual plugins pass over `import type`, but types tie files together too.
 * @type {import('eslint').Rule.RuleModule}
 */
export const noImportCycles = {
  create: (context) => ({
    /** @param {import('eslint').Rule.Node} declaration */
    'ImportDeclaration, ExportAllDeclaration, ExportNamedDeclaration[source]'(declaration) {
      const source = 'source' in declaration ? declaration.source : undefined;
      if (source?.type !== 'Literal') return;
      const [target] = targetsOf(context.filename, String(source.value));
      const chain = target && chainBetween(target, context.filename);
      if (!chain) return;
      const names = chain.map((file) => relative(dirname(context.filename), file));
      context.report({ node: source, message: `This import makes a cycle: ${names.join(' -> ')}.` });
    },
  }),
};
