import { createRequire } from 'node:module';
import { Script } from 'node:vm';
import type { transform } from 'sucrase';

const require = createRequire(import.meta.url);

// Sucrase drops a namespace, and differs from Babel over class fields, `import.meta` and modules loaded by hand.
const NEEDS_BABEL = /\b(?:class|namespace|await|require|module|exports)\b|\bimport\s*[.(]/;
// It turns an import into `require`, which cannot wait for an ES module.
const OTHER_IMPORT = /\brequire\((?!['"]mongoose['"]\))/;

/**
 * CommonJS for a TypeScript file that imports only mongoose and types, as most schemas and configs do, in a fraction
 * of the time of jiti's Babel. Lines stay as they are. Nothing for any other file, or for one with a fault.
 * It is not esbuild, whose helper process Nx would wait for at the end of each batch.
 */
export function compileQuickly(file: string, source: string): string | undefined {
  if (!file.endsWith('.ts') || NEEDS_BABEL.test(source)) return undefined;
  const sucrase = require('sucrase') as { transform: typeof transform };
  try {
    const { code } = sucrase.transform(source, {
      transforms: ['typescript', 'imports'],
      disableESTransforms: true,
    });
    // Sucrase lets some faults through.
    new Script(code);
    return OTHER_IMPORT.test(code) ? undefined : code;
  } catch {
    // Babel compiles it instead, or says what is wrong.
    return undefined;
  }
}
