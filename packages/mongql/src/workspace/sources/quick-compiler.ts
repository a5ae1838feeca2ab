import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { compileFunction } from 'node:vm';
import type { transform } from 'sucrase';

const require = createRequire(import.meta.url);

// Sucrase drops a namespace, and differs from Babel over class fields, `import.meta` and modules loaded by hand.
const NEEDS_BABEL = /\b(?:class|namespace|await|require|module|exports)\b|\bimport\s*[.(]/;
// It turns an import into `require`, which cannot wait for an ES module.
const OTHER_IMPORT = /\brequire\((?!['"]mongoose['"]\))/;

/** Runs a compiled file, and gives its exports. */
export type QuickModule = () => Record<string, unknown>;

/**
 * Compiles a TypeScript file that imports only mongoose and types, as most schemas and configs do, in a fraction
 * of the time of jiti and its Babel. Lines stay as they are. Nothing for any other file, or for one with a fault.
 * It is not esbuild, whose helper process Nx would wait for at the end of each batch.
 */
export function compileQuickly(file: string, source: string): QuickModule | undefined {
  if (!file.endsWith('.ts') || NEEDS_BABEL.test(source)) return undefined;
  const sucrase = require('sucrase') as { transform: typeof transform };
  try {
    const { code } = sucrase.transform(source, {
      transforms: ['typescript', 'imports'],
      disableESTransforms: true,
    });
    if (OTHER_IMPORT.test(code)) return undefined;
    // This also finds the faults that Sucrase lets through.
    const run = compileFunction(code, ['exports', 'require', '__filename', '__dirname'], { filename: file });
    return () => {
      const exports = {};
      run.call(undefined, exports, () => mongooseFor(file), file, dirname(file));
      return exports;
    };
  } catch {
    // Babel compiles it instead, or says what is wrong.
    return undefined;
  }
}

/** It passes for an ES module, or `import * as` would copy its own members and lose the inherited ones. */
function mongooseFor(file: string): object {
  return new Proxy(createRequire(file)('mongoose') as object, {
    get: (mongoose, member): unknown => member === '__esModule' || Reflect.get(mongoose, member),
  });
}
