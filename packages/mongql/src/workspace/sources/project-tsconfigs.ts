import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { createFilesMatcher, parseTsconfig, type TsConfigResult } from 'get-tsconfig';
import { globSync } from 'tinyglobby';
import { BASE_TSCONFIG } from '../projects/import-name.js';
import { readJson, stringAt, stringsAt } from '../projects/json.js';
import { isInside } from '../projects/paths.js';

/** A tsconfig that has `experimentalDecorators` on. All paths are absolute. */
export interface DecoratorConfig extends TsConfigResult {
  /** Its file, and those of the workspace that it extends. */
  readonly files: readonly string[];
  /** The `.d.ts` files that it includes, whose types need no import. */
  readonly declarations: readonly string[];
}

// A match inside a comment or a string only sends a file the slower way.
const DECORATOR = /(?:^|[(,;{}]|\*\/|\bexport(?:\s+default)?)[ \t]*@(?!link)[\p{ID_Start}_$(]/mu;

export function hasDecorators(file: string, source: string): boolean {
  return /\.[cm]?tsx?$/.test(file) && /\bclass\b/.test(source) && DECORATOR.test(source);
}

/** Finds the tsconfig that compiles a file. In Nx that is not the nearest one, but one that it refers to. */
export class ProjectTsconfigs {
  private readonly parsed: Map<string, TsConfigResult> = new Map();
  private readonly described: Map<string, DecoratorConfig> = new Map();

  constructor(private readonly root: string) {}

  owning(file: string): TsConfigResult | undefined {
    const candidates = this.candidatesFor(file);
    return candidates.find((each) => createFilesMatcher(each)(file)) ?? candidates[0];
  }

  /** Nothing where the file's project has decorators off. */
  withDecorators(file: string): DecoratorConfig | undefined {
    const own = this.owning(file);
    if (!own?.config.compilerOptions?.experimentalDecorators) return undefined;
    const described = this.described.get(own.path) ?? describe(own);
    this.described.set(own.path, described);
    return described;
  }

  private candidatesFor(file: string): TsConfigResult[] {
    for (let folder = dirname(file); isInside(this.root, folder); folder = dirname(folder)) {
      const nearest = this.read(join(folder, 'tsconfig.json'));
      const referred = (nearest?.config.references ?? []).map(({ path }) => resolve(folder, path));
      const usual = ['tsconfig.app.json', 'tsconfig.lib.json'].map((name) => join(folder, name));
      const parts = [...referred, ...usual].flatMap((path) => this.read(path) ?? []);
      if (nearest || parts.length > 0) return nearest ? [...parts, nearest] : parts;
      if (folder === dirname(folder)) break;
    }
    const base = this.read(join(this.root, BASE_TSCONFIG));
    return base ? [base] : [];
  }

  private read(path: string): TsConfigResult | undefined {
    if (!path.endsWith('.json') || !existsSync(path)) return undefined;
    const tsconfig = this.parsed.get(path) ?? { path, config: parseTsconfig(path) };
    this.parsed.set(path, tsconfig);
    return tsconfig;
  }
}

function describe(tsconfig: TsConfigResult): DecoratorConfig {
  const files = new Set([tsconfig.path]);
  for (const file of files) {
    const json = readJson(file);
    for (const base of [stringAt(json, 'extends') ?? '', ...stringsAt(json, 'extends')])
      if (base.startsWith('.')) files.add(resolve(dirname(file), base.replace(/(\.json)?$/, '.json')));
  }
  const ignore = ['**/{node_modules,dist,out-tsc}/**'];
  const includes = createFilesMatcher(tsconfig);
  const declarations = globSync('**/*.d.ts', { cwd: dirname(tsconfig.path), absolute: true, ignore })
    .map((file) => resolve(file))
    .filter((file) => includes(file))
    .sort();
  return { ...tsconfig, files: [...files], declarations };
}
