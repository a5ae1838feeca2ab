import { existsSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { readText } from '../../files/read-text.js';
import { ImportResolver, packageName } from './import-resolver.js';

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

/** Who imports what, read from the text: Nx builds its graph from this, and must not run the user's code. */
export class ImportGraph {
  readonly resolver: ImportResolver;
  private readonly imports: Map<string, readonly Import[]> = new Map();

  constructor(root: string) {
    this.resolver = new ImportResolver(root);
  }

  importsOf(file: string): readonly Import[] {
    let imports = this.imports.get(file);
    if (!imports) {
      imports = [...codeOf(file).replace(TYPE_IMPORT, '').matchAll(IMPORT)].map(
        ([, word, , specifier = '']) => ({
          specifier,
          file: this.resolver.resolve(specifier, file),
          isRequire: word === 'require',
        }),
      );
      this.imports.set(file, imports);
    }
    return imports;
  }

  /** The files include `entries`. All paths are absolute. */
  reachOf(entries: readonly string[]): Reach {
    const files = new Set(entries);
    const packages = new Set<string>();
    for (const importer of files) {
      for (const { specifier, file } of this.importsOf(importer)) {
        if (file !== undefined) files.add(file);
        else if (!specifier.startsWith('.') && !isBuiltin(specifier)) packages.add(packageName(specifier));
      }
    }
    return { files, packages };
  }

  forget(file: string): void {
    this.imports.delete(file);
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
