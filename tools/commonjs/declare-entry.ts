import { writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';

const ASSIGNED = 'module.exports';

/**
 * Declares an entry for `require` by naming the ES module's own declarations. A second set would be other types:
 * a `Mongql` from an ES module would not pass for one in a CommonJS file.
 */
export function declareEntry(dist: string, entry: string, copy: string): void {
  const file = join(copy, entry.replace(/\.js$/, '.d.cts'));
  const specifier = JSON.stringify(relative(dirname(file), join(dist, entry)).replaceAll('\\', '/'));
  const names = exportedNames(join(dist, entry.replace(/\.js$/, '.d.ts')));
  const lines = [
    '// @ts-ignore: with "module": "node16" TypeScript refuses this import, though a declaration loads nothing.',
    ...(names.includes(ASSIGNED) ? asClass(specifier, names) : [`export * from ${specifier};`]),
  ];
  writeFileSync(file, `${lines.join('\n')}\n`);
}

/** `require('mongql')` is the class, with every other export on it. */
function asClass(specifier: string, names: readonly string[]): string[] {
  const members = names.filter((name) => name !== ASSIGNED && name !== 'default');
  return [
    `import * as esm from ${specifier};`,
    'declare class Mongql extends esm.Mongql {}',
    'declare namespace Mongql {',
    ...members.map((name) => `  export import ${name} = esm.${name};`),
    '}',
    'export = Mongql;',
  ];
}

function exportedNames(file: string): string[] {
  const program = ts.createProgram([file], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const entry = checker.getSymbolAtLocation(program.getSourceFile(file)!)!;
  return checker.getExportsOfModule(entry).map(({ name }) => name);
}
