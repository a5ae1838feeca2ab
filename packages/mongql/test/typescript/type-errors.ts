import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { onTestFinished } from 'vitest';
import { repositoryRoot } from '../../../../tools/repository.js';

/** Writes the files into a folder from which the repository's packages resolve, until the test ends. */
export function writeProject(files: Record<string, string>) {
  const parent = join(repositoryRoot, '.cache');
  mkdirSync(parent, { recursive: true });
  const folder = mkdtempSync(join(parent, 'types-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries({ 'package.json': '{ "type": "module" }', ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** Compiles strictly. Gives the errors on lines that lack a `// wrong` mark, and the marked lines that compile. */
export function typeSurprises(files: Record<string, string>, options: ts.CompilerOptions = {}) {
  const folder = writeProject(files);
  const paths = Object.keys(files).map((name) => join(folder, name));
  const program = ts.createProgram(paths, {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    noUnusedLocals: true,
    noUncheckedIndexedAccess: true,
    verbatimModuleSyntax: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    ...options,
  });
  return paths.flatMap((path) => {
    const file = program.getSourceFile(path)!;
    const errors = new Map<number, string>();
    for (const { start = 0, messageText } of [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ]) {
      errors.set(
        file.getLineAndCharacterOfPosition(start).line,
        ts.flattenDiagnosticMessageText(messageText, '\n'),
      );
    }
    return readFileSync(path, 'utf8')
      .split('\n')
      .flatMap((line, at) =>
        line.endsWith('// wrong') === errors.has(at)
          ? []
          : `${relative(folder, path)}:${at + 1}: ${line.trim()}\n${errors.get(at) ?? 'compiles'}`,
      );
  });
}
