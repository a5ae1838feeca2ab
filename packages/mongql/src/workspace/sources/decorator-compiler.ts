import { createRequire, SourceMap, type SourceMapPayload } from 'node:module';
import { dirname, extname, join, resolve } from 'node:path';
import type TypeScript from 'typescript';
import { readText } from '../../files/read-text.js';
import { relativePath } from '../projects/paths.js';
import { WorkspaceError } from '../workspace-error.js';
import type { ImportResolver } from './import-resolver.js';
import { hasDecorators, type DecoratorConfig } from './project-tsconfigs.js';

type Compiler = typeof TypeScript;

interface Memory {
  readonly files: Map<string, TypeScript.SourceFile>;
  readonly packages: Map<string, TypeScript.ResolvedModuleWithFailedLookupLocations>;
}

// Reading the types of mongoose takes a second, which a watcher should spend once.
const memories = new WeakMap<Compiler, Memory>();

/**
 * What the project's own TypeScript makes of a file with decorators: an ES module with an inline source map. Nothing
 * for any other file, or where the project has decorators off. Only a whole program will do, since the metadata of
 * `status: Status` depends on what the imported `Status` is.
 */
export function compileDecorated(file: string, source: string, resolver: ImportResolver): string | undefined {
  const config = hasDecorators(file, source) ? resolver.tsconfigs.withDecorators(file) : undefined;
  if (!config) return undefined;
  const place = relativePath(resolver.root, file);
  const ts = loadCompiler([config.path, join(resolver.root, 'package.json')], place);
  const options = optionsOf(ts, config);
  const host = createHost(ts, options, resolver, (path) => (resolve(path) === file ? source : undefined));
  const program = ts.createProgram([file, ...config.declarations], options, host);
  const parsed = program.getSourceFile(file);
  const [fault] = program.getSyntacticDiagnostics(parsed);
  if (fault) {
    const { line } = fault.file.getLineAndCharacterOfPosition(fault.start);
    throw new WorkspaceError(
      `${place}:${line + 1}: ${ts.flattenDiagnosticMessageText(fault.messageText, ' ')}`,
    );
  }
  let code: string | undefined;
  program.emit(parsed, (_, text) => (code = text));
  return code;
}

/** The line of the source that a line of `compileDecorated`'s result came from. */
export function sourceLineOf(compiled: string | undefined, line: number): number {
  if (compiled === undefined) return line;
  const json = Buffer.from(compiled.slice(compiled.lastIndexOf(',') + 1), 'base64').toString();
  const entry = new SourceMap(JSON.parse(json) as SourceMapPayload).findEntry(line - 1, Infinity);
  return 'originalLine' in entry ? entry.originalLine + 1 : line;
}

/** TypeScript 7 is a native program, and its makers publish the compiler as a library under the second name. */
function loadCompiler(importers: readonly string[], place: string): Compiler {
  for (const name of ['typescript', '@typescript/typescript6']) {
    for (const importer of importers) {
      try {
        const ts = createRequire(importer)(name) as Partial<Compiler>;
        if (ts.createProgram && ts.ModuleKind?.Preserve) return ts as Compiler;
      } catch {
        // It is not installed there.
      }
    }
  }
  throw new WorkspaceError(
    `${place}:1: decorators need TypeScript 5.4 to 6. Add "typescript" to your devDependencies, or "@typescript/typescript6" beside TypeScript 7.`,
  );
}

/** The project's options that decide what a class does, with output that the loader and the bundler both take. */
function optionsOf(ts: Compiler, { path, config }: DecoratorConfig): TypeScript.CompilerOptions {
  const own = ts.convertCompilerOptionsFromJson(config.compilerOptions, dirname(path)).options;
  const { ES2022 } = ts.ScriptTarget;
  const isNodeModule = /^node/i.test(config.compilerOptions?.module ?? '');
  const isModern = own.target === undefined ? isNodeModule || parseInt(ts.version) > 5 : own.target >= ES2022;
  const kept = [
    'emitDecoratorMetadata',
    'strict',
    'strictNullChecks',
    'isolatedModules',
    'verbatimModuleSyntax',
  ];
  return {
    ...Object.fromEntries([...kept, 'jsx', 'jsxImportSource'].map((key) => [key, own[key]])),
    experimentalDecorators: true,
    useDefineForClassFields: own.useDefineForClassFields ?? isModern,
    target: ES2022,
    lib: ['lib.es2022.d.ts'],
    types: [],
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    // A file without decorators is compiled alone, and looks such an enum up when it runs.
    preserveConstEnums: true,
    noCheck: true,
    inlineSourceMap: true,
    inlineSources: true,
  };
}

function createHost(
  ts: Compiler,
  options: TypeScript.CompilerOptions,
  resolver: ImportResolver,
  givenText: (path: string) => string | undefined,
): TypeScript.CompilerHost {
  const memory: Memory = memories.get(ts) ?? { files: new Map(), packages: new Map() };
  memories.set(ts, memory);
  const host = ts.createCompilerHost(options);
  host.getSourceFile = (path, language) => {
    const known = memory.files.get(path);
    if (known && path.includes('/node_modules/')) return known;
    const text = givenText(path) ?? (host.fileExists(path) ? readText(path) : undefined);
    if (text === undefined) return undefined;
    const parsed = known?.text === text ? known : ts.createSourceFile(path, text, language);
    memory.files.set(path, parsed);
    return parsed;
  };
  host.resolveModuleNameLiterals = (literals, importer) =>
    literals.map(({ text }) => {
      const own = importer.includes('/node_modules/') ? undefined : resolver.resolve(text, resolve(importer));
      if (own !== undefined && /\.[cm]?tsx?$/.test(own))
        return { resolvedModule: { resolvedFileName: own, extension: extname(own) } };
      const key = `${dirname(importer)}\0${text}`;
      const found = memory.packages.get(key) ?? ts.resolveModuleName(text, importer, options, host);
      if (found.resolvedModule?.resolvedFileName.includes('/node_modules/')) memory.packages.set(key, found);
      return found;
    });
  return host;
}
