import { copyFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';

// jose has no CommonJS build of its own, so the module that imports it holds the parts that it uses.
const ES_ONLY = 'jose';

/** Writes as CommonJS each module that the entries reach. They stay apart, so that the entries share them. */
export async function copyModules(dist: string, entries: string[], copy: string): Promise<void> {
  const shared: BuildOptions = {
    absWorkingDir: dist,
    outdir: copy,
    outbase: dist,
    bundle: true,
    platform: 'node',
  };
  const { metafile } = await build({
    ...shared,
    entryPoints: entries,
    format: 'esm',
    packages: 'external',
    metafile: true,
    write: false,
    ignoreAnnotations: true,
  });
  await build({
    ...shared,
    entryPoints: Object.keys(metafile.inputs),
    format: 'cjs',
    target: 'node20',
    ignoreAnnotations: true,
    // Jest refuses `import()` too.
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': '__filename' },
    plugins: [keepImports(dist)],
  });
  writeFileSync(join(copy, 'package.json'), `${JSON.stringify({ type: 'commonjs' })}\n`);
  const library = dirname(createRequire(import.meta.url).resolve(`${ES_ONLY}/package.json`));
  copyFileSync(join(library, 'LICENSE.md'), join(copy, `${ES_ONLY}-LICENSE.md`));
}

function keepImports(dist: string): Plugin {
  return {
    name: 'keep-imports',
    setup(bundler): void {
      bundler.onResolve({ filter: /./ }, ({ path, importer }) =>
        importer.startsWith(dist) && path.split('/')[0] !== ES_ONLY ? { external: true } : undefined,
      );
    },
  };
}
