import { basename, dirname, extname } from 'node:path';
import type { Loader, Plugin } from 'esbuild';
import { getTsconfig } from 'get-tsconfig';
import { readText } from '../../files/read-text.js';
import { literal } from '../../typescript/type-text.js';
import { relativePath } from '../projects/paths.js';
import { CODE_FILE } from '../sources/import-graph.js';

/** The top of a bundle: what an ES module lacks, and what `keepSourcePlaces` calls. */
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

/** Lets a bundled file find what lies beside its source, as it does when mongql generates from it. */
export function keepSourcePlaces(outfile: string): Plugin {
  return {
    name: 'mongql-source-places',
    setup(bundler): void {
      bundler.onLoad({ filter: CODE_FILE }, async ({ path }) => {
        const text = readText(path);
        if (!Object.keys(OWN_PLACE).some((name) => text.includes(name))) return undefined;
        const { code } = await bundler.esbuild.transform(text.replace(/^#!.*/, ''), {
          loader: extname(path).replace(/^\.[cm]?/, '') as Loader,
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
