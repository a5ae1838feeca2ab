import { basename, dirname, extname } from 'node:path';
import type { Loader, Plugin } from 'esbuild';
import { getTsconfig } from 'get-tsconfig';
import { readText } from '../../files/read-text.js';
import { literal } from '../../typescript/type-text.js';
import { relativePath } from '../projects/paths.js';
import { compileDecorated } from '../sources/decorator-compiler.js';
import { CODE_FILE } from '../sources/import-graph.js';
import type { ImportResolver } from '../sources/import-resolver.js';

/** The top of a bundle: what an ES module lacks, and what `compileSources` calls. */
export const BUNDLE_PRELUDE = [
  `import { createRequire as __createRequire } from 'node:module';`,
  `import { fileURLToPath as __fileURLToPath, pathToFileURL as __pathToFileURL } from 'node:url';`,
  `import { resolve as __resolvePath } from 'node:path';`,
  `const require = __createRequire(import.meta.url);`,
  `const __placeOf = (path) => {`,
  `const filename = __resolvePath(__fileURLToPath(import.meta.url), '..', path);`,
  `return { filename, dirname: __resolvePath(filename, '..'), url: __pathToFileURL(filename).href }; };`,
].join(' ');

const OWN_PLACE: Readonly<Record<string, string>> = {
  __dirname: '__ownPlace.dirname',
  __filename: '__ownPlace.filename',
  'import.meta.dirname': '__ownPlace.dirname',
  'import.meta.filename': '__ownPlace.filename',
  'import.meta.url': '__ownPlace.url',
};

/**
 * Makes a bundled file behave as it does when mongql generates from it: its classes have decorator metadata, which
 * esbuild does not write, and it finds what lies beside its source.
 */
export function compileSources(outfile: string, resolver: ImportResolver): Plugin {
  return {
    name: 'mongql-compile-sources',
    setup(bundler): void {
      bundler.onLoad({ filter: CODE_FILE }, async ({ path }) => {
        const source = readText(path);
        const compiled = path.includes('node_modules') ? undefined : compileDecorated(path, source, resolver);
        const text = compiled ?? source;
        if (!Object.keys(OWN_PLACE).some((name) => text.includes(name))) {
          return compiled === undefined ? undefined : { contents: compiled, loader: 'js' };
        }
        const { code } = await bundler.esbuild.transform(text.replace(/^#!.*/, ''), {
          loader: compiled === undefined ? (extname(path).replace(/^\.[cm]?/, '') as Loader) : 'js',
          tsconfigRaw: JSON.stringify(getTsconfig(path)?.config ?? {}),
          define: OWN_PLACE,
          // From the bundle, so that a cached build works in any checkout.
          banner: `const __ownPlace = __placeOf(${literal(relativePath(dirname(outfile), path))});`,
          sourcefile: basename(path),
          sourcemap: 'inline',
        });
        return { contents: code, loader: 'js' };
      });
    },
  };
}
