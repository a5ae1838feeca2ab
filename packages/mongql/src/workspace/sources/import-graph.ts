import { existsSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { readText } from '../../files/read-text.js';
import { hasBanner } from '../outputs/banner.js';
import { ImportResolver, packageName } from './import-resolver.js';
import { hasDecorators } from './project-tsconfigs.js';

export interface Import {
  readonly specifier: string;
  /** The workspace's source file. A package has none. */
  readonly file: string | undefined;
  readonly isRequire: boolean;
}

/** All that some files import, at any depth. */
export interface Reach {
  readonly files: ReadonlySet<string>;
  readonly packages: ReadonlySet<string>;
}

// A match inside a comment or a string costs one input too many, which is safe. A parser would cost seconds
// in each graph that Nx builds.
const IMPORT = /\b(from|import|require)(?:\s|\(|\/\*[^*]*\*\/)*(['"`])([^'"`\n]+)\2/g;
const TYPE_IMPORT =
  /^\s*(?:import|export)\s+type\s+(?:\{[^}]*\}|\w+|\*(?:\s+as\s+\w+)?)\s*from\s*['"][^'"]+['"]/gm;

export const CODE_FILE = /\.[cm]?[jt]sx?$/;
export const CODE_FILES = '**/*.{ts,tsx,mts,cts,js,jsx,mjs,cjs}';
/** Patterns of the code that no program runs. */
export const NO_SOURCES = ['**/node_modules/**', '**/__{tests,mocks}__/**', '**/*.{d,test,spec}.*'];

interface Scan {
  readonly imports: readonly Import[];
  readonly code: string;
}

/** Who imports what, read from the text: Nx builds its graph from this, and must not run the user's code. */
export class ImportGraph {
  readonly resolver: ImportResolver;
  private readonly scans: Map<string, Scan> = new Map();

  constructor(root: string) {
    this.resolver = new ImportResolver(root);
  }

  importsOf(file: string): readonly Import[] {
    return this.scan(file).imports;
  }

  /** With those of types. */
  typedImportsOf(file: string): readonly Import[] {
    const { imports, code } = this.scan(file);
    return [...imports, ...this.importsIn(code.match(TYPE_IMPORT)?.join('\n') ?? '', file)];
  }

  /** What running some files runs, apart from mongql's own output. It includes `entries`. All paths are absolute. */
  reachOf(entries: readonly string[]): Reach {
    return this.follow(entries, (file) => this.importsOf(file));
  }

  /** Their reach, and all that decides how its decorators compile: imported types, tsconfig files and TypeScript. */
  inputsOf(entries: readonly string[]): Reach {
    const reach = this.reachOf(entries);
    const decorated = [...reach.files].filter((file) => hasDecorators(file, this.scan(file).code));
    if (decorated.length === 0) return reach;
    const configs = decorated.flatMap((file) => this.resolver.tsconfigs.withDecorators(file) ?? []);
    const declarations = configs.flatMap((config) => config.declarations);
    const types = this.follow([...decorated, ...declarations], (file) => this.typedImportsOf(file));
    return {
      files: new Set([...reach.files, ...types.files, ...configs.flatMap(({ files }) => files)]),
      packages: new Set([...reach.packages, ...types.packages, 'typescript']),
    };
  }

  forget(file: string): void {
    this.scans.delete(file);
  }

  private follow(entries: readonly string[], importsOf: (file: string) => readonly Import[]): Reach {
    const files = new Set(entries);
    const packages = new Set<string>();
    for (const importer of files) {
      for (const { specifier, file } of importsOf(importer)) {
        if (file === undefined) {
          if (!specifier.startsWith('.') && !isBuiltin(specifier)) packages.add(packageName(specifier));
        } else if (!hasBanner(this.scan(file).code)) files.add(file);
      }
    }
    return { files, packages };
  }

  private scan(file: string): Scan {
    let scan = this.scans.get(file);
    if (!scan) {
      const code = codeOf(file);
      scan = { code, imports: this.importsIn(code.replace(TYPE_IMPORT, ''), file) };
      this.scans.set(file, scan);
    }
    return scan;
  }

  private importsIn(code: string, importer: string): Import[] {
    return [...code.matchAll(IMPORT)].map(([, word, , specifier = '']) => ({
      specifier,
      file: this.resolver.resolve(specifier, importer),
      isRequire: word === 'require',
    }));
  }
}

function codeOf(file: string): string {
  if (!CODE_FILE.test(file) || !existsSync(file)) return '';
  try {
    return readText(file);
  } catch {
    // One unreadable file must not stop the whole graph. The task that loads it says what is wrong.
    return '';
  }
}
