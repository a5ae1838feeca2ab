import { existsSync, statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { createPathsMatcher, getTsconfig } from 'get-tsconfig';
import { exports as exportTargets, imports as importTargets } from 'resolve.exports';
import { globSync } from 'tinyglobby';
import { readText } from '../../files/read-text.js';
import { BASE_TSCONFIG } from '../projects/import-name.js';
import { readJson, stringAt, stringsAt, type Json } from '../projects/json.js';
import { packageGlobs, PNPM_WORKSPACE } from '../projects/package-globs.js';
import { isInside } from '../projects/paths.js';
import { ProjectTsconfigs } from './project-tsconfigs.js';

type PathsMatcher = (specifier: string) => string[];
interface Package {
  readonly folder: string;
  readonly manifest: Json & { name: string };
}

const EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.jsx', '.mjs', '.cjs', '.json'];
// Nearly every file imports these, and they stay packages even where a workspace holds their source.
const ENGINE = /^(mongql|mongoose|graphql)(\/|$)/;

/** Finds the workspace's own source file behind an import, as TypeScript would. */
export class ImportResolver {
  readonly tsconfigs: ProjectTsconfigs;
  private readonly tsconfigCache: Map<string, unknown> = new Map();
  private readonly matchers: Map<string, PathsMatcher | null> = new Map();
  private packages: ReadonlyMap<string, Package> | undefined;

  constructor(readonly root: string) {
    this.tsconfigs = new ProjectTsconfigs(root);
  }

  /** An absolute path. Nothing for an installed package, a built-in module or a missing file. */
  resolve(specifier: string, importer: string): string | undefined {
    if (isBuiltin(specifier) || ENGINE.test(specifier)) return undefined;
    const candidates = specifier.startsWith('.')
      ? [resolve(dirname(importer), specifier)]
      : [...this.aliasTargets(specifier, importer), ...this.packageTargets(specifier, importer)];
    for (const candidate of candidates) {
      const file = spellingsOf(candidate).find(isFile);
      if (file !== undefined)
        return /[\\/]node_modules[\\/]/.test(file.slice(this.root.length)) ? undefined : file;
    }
    return undefined;
  }

  private aliasTargets(specifier: string, importer: string): string[] {
    const nearest = this.matcherFor(dirname(importer), 'tsconfig.json');
    return (
      (nearest ?? this.matcherFor(this.root, BASE_TSCONFIG))?.(specifier).map((path) => resolve(path)) ?? []
    );
  }

  private matcherFor(folder: string, name: string): PathsMatcher | null {
    const key = join(folder, name);
    if (!this.matchers.has(key)) {
      const tsconfig = getTsconfig(folder, name, this.tsconfigCache);
      this.matchers.set(
        key,
        tsconfig && isInside(this.root, tsconfig.path) ? createPathsMatcher(tsconfig) : null,
      );
    }
    return this.matchers.get(key) ?? null;
  }

  private packageTargets(specifier: string, importer: string): string[] {
    this.packages ??= this.readPackages();
    const isPrivate = specifier.startsWith('#');
    const found = isPrivate
      ? [...this.packages.values()].findLast(({ folder }) => isInside(folder, importer))
      : this.packages.get(packageName(specifier));
    if (!found) return [];
    const { folder, manifest } = found;
    const subpath = specifier.slice(manifest.name.length + 1);
    const main = stringAt(manifest, 'main') ?? 'index.js';
    const targets = this.mappedTargets(manifest, specifier) ?? (isPrivate ? [] : [subpath || main]);
    // A library's source comes before its build, which may be missing or behind.
    const sources = targets.map((target) => target.replace(/^(\.\/)?(dist|build|lib|out)\/(src\/)?/, 'src/'));
    return [...sources, ...targets].map((target) => join(folder, target));
  }

  private mappedTargets(manifest: Package['manifest'], specifier: string): string[] | undefined {
    const conditions = stringsAt(
      readJson(join(this.root, BASE_TSCONFIG)),
      'compilerOptions',
      'customConditions',
    );
    const lookUp = specifier.startsWith('#') ? importTargets : exportTargets;
    try {
      return lookUp(manifest, specifier, { conditions: [...conditions, 'require'] }) ?? undefined;
    } catch {
      // The package does not export it, which loading reports with the file and the line.
      return [];
    }
  }

  /** Outer packages come before those inside them. The root is one too. */
  private readPackages(): Map<string, Package> {
    const pnpmFile = join(this.root, PNPM_WORKSPACE);
    const pnpmText = existsSync(pnpmFile) ? readText(pnpmFile) : undefined;
    const globs = packageGlobs(readJson(join(this.root, 'package.json')), pnpmText);
    const patterns = ['package.json', ...globs.map((glob) => `${glob}/package.json`)];
    const files = globSync(patterns, { cwd: this.root, ignore: ['**/node_modules/**'] });
    return new Map(
      files
        .sort((a, b) => a.length - b.length)
        .map((file) => {
          const manifest = readJson(join(this.root, file));
          const name = stringAt(manifest, 'name') ?? file;
          return [name, { folder: dirname(join(this.root, file)), manifest: { ...manifest, name } }];
        }),
    );
  }
}

/** `@scope/name/deep` gives `@scope/name`. */
export function packageName(specifier: string): string {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}

function spellingsOf(path: string): string[] {
  return [
    path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2'),
    path,
    ...EXTENSIONS.map((extension) => path + extension),
    ...EXTENSIONS.map((extension) => join(path, `index${extension}`)),
  ];
}

function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}
