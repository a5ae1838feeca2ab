import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createJiti, type ModuleCache } from 'jiti';
import { readText } from '../../files/read-text.js';
import { relativePath } from '../projects/paths.js';
import { compileDecorated, sourceLineOf } from './decorator-compiler.js';
import { CODE_FILE, type ImportGraph } from './import-graph.js';
import { loadFailure } from './load-failure.js';
import { hasDecorators } from './project-tsconfigs.js';
import { compileQuickly } from './quick-compiler.js';
import { SideEffectGuard } from './side-effect-guard.js';

export type ModuleExports = Readonly<Record<string, unknown>>;

/**
 * Runs the user's TypeScript and JavaScript. jiti compiles all but the plainest files. Imports between files go
 * through the import graph: what runs is then exactly what Nx hashes, and nothing lands in Node's cache, which
 * never forgets.
 */
export class ModuleLoader {
  private readonly modules: ModuleCache = {};
  private readonly guard: SideEffectGuard = new SideEffectGuard();
  /** What TypeScript made of each file with decorators. */
  private readonly decorated: Map<string, string> = new Map();
  private readonly compiledFolder: string | false;

  constructor(
    private readonly root: string,
    private readonly graph: ImportGraph,
  ) {
    const installed = join(root, 'node_modules');
    this.compiledFolder = existsSync(installed) && join(installed, '.cache', 'mongql');
  }

  /** `text` stands in for a file that is not on the disk yet. */
  async load(file: string, text?: string): Promise<ModuleExports> {
    try {
      await this.guard.run(file, () => this.evaluate(file, true, text));
      return this.modules[file]?.exports as ModuleExports;
    } catch (error) {
      // A file that stopped halfway must not pass for loaded when the next resource imports it.
      for (const [path, { loaded }] of Object.entries(this.modules)) if (!loaded) delete this.modules[path];
      const failure = loadFailure(error, this.root, file, (path, line) =>
        sourceLineOf(this.decorated.get(join(this.root, path)), line),
      );
      failure.message += this.decoratorHint(file, failure.message);
      throw failure;
    }
  }

  /** The next `load` runs this file again. */
  forget(file: string): void {
    delete this.modules[file];
    this.decorated.delete(file);
    this.guard.forgetModelsOf(file);
  }

  private decoratorHint(entry: string, message: string): string {
    const { tsconfigs } = this.graph.resolver;
    const failed = [...this.graph.reachOf([entry]).files].find(
      (file) =>
        message.includes(relativePath(this.root, file)) &&
        existsSync(file) &&
        hasDecorators(file, readText(file)) &&
        !tsconfigs.withDecorators(file),
    );
    if (failed === undefined) return '';
    const tsconfig = relativePath(
      this.root,
      tsconfigs.owning(failed)?.path ?? join(this.root, 'tsconfig.json'),
    );
    return `\nIts decorators need "experimentalDecorators" and "emitDecoratorMetadata" in ${tsconfig}.`;
  }

  private evaluate(file: string, async: boolean, text?: string): unknown {
    const known = this.modules[file];
    if (known) return known.exports;
    const source = text ?? readText(file);
    const imports = this.graph.importsOf(file);
    // `paths` in a tsconfig may lead even this name to a file of the workspace.
    const mapsMongoose = imports.some((each) => each.specifier === 'mongoose' && each.file !== undefined);
    const quick = mapsMongoose ? undefined : compileQuickly(file, source);
    if (quick) {
      const exports = quick();
      this.modules[file] = { exports, loaded: true } as ModuleCache[string];
      return exports;
    }
    const jiti = createJiti(file, {
      fsCache: this.compiledFolder,
      moduleCache: false,
      // jiti's proxy remembers each member as it first was, which breaks `require('./base').discriminator(...)`.
      interopDefault: imports.some(({ isRequire }) => !isRequire),
      virtualModules: this.importsOf(file, async),
    });
    const compiled = compileDecorated(file, source, this.graph.resolver);
    if (compiled !== undefined) this.decorated.set(file, compiled);
    const code = file.endsWith('.json') ? `module.exports = ${source}` : (compiled ?? source);
    return jiti.evalModule(code, { filename: file, cache: this.modules, async, forceTranspile: true });
  }

  private importsOf(importer: string, async: boolean): Record<string, unknown> {
    const imports = Object.create(null) as Record<string, unknown>;
    for (const { specifier, file, isRequire } of this.graph.importsOf(importer)) {
      if (file === undefined || !(CODE_FILE.test(file) || file.endsWith('.json'))) continue;
      const get = (): unknown => {
        if (isRequire || !async) return this.evaluate(file, false);
        const loading = Promise.resolve(this.evaluate(file, true));
        // jiti wraps the value in a proxy, and a promise's own `then` refuses one.
        return { then: loading.then.bind(loading) };
      };
      Object.defineProperty(imports, specifier, { get, configurable: true });
    }
    return imports;
  }
}
