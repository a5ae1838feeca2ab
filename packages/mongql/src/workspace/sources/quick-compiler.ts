import { createRequire, SourceMap, type SourceMapPayload } from 'node:module';
import type { TransformResult, transformSync } from 'esbuild';

const require = createRequire(import.meta.url);

// esbuild and Babel differ over class fields, decorators, `import.meta`, and modules that are loaded by hand.
const NEEDS_BABEL = /\b(?:class|require|module|exports)\b|\bimport\s*[.(]/;
// esbuild turns an import into `require`, which cannot wait for an ES module.
const OTHER_IMPORT = /\brequire\((?!"mongoose"\))/;

/** Nothing where esbuild, an optional peer, is not installed. */
export function esbuildVersion(): string | undefined {
  try {
    return (require('esbuild/package.json') as { version: string }).version;
  } catch {
    return undefined;
  }
}

/**
 * CommonJS for a TypeScript file that imports only mongoose and types, as most schemas and configs do. esbuild
 * takes a fraction of the time of jiti's Babel. Nothing for any other file, or for one with a fault.
 */
export function compileQuickly(file: string, source: string): string | undefined {
  return transform(file, source, false)?.code;
}

/** The line in `source` of a place in a stack trace. Babel keeps lines as they are, and esbuild does not. */
export function sourceLine(file: string, source: string, line: number, column: number): number {
  const map = transform(file, source, true)?.map;
  if (map === undefined) return line;
  const entry = new SourceMap(JSON.parse(map) as SourceMapPayload).findEntry(line - 1, column - 1);
  return 'originalLine' in entry ? entry.originalLine + 1 : 1;
}

function transform(file: string, source: string, sourcemap: boolean): TransformResult | undefined {
  if (!file.endsWith('.ts') || NEEDS_BABEL.test(source)) return undefined;
  try {
    const result = (require('esbuild') as { transformSync: typeof transformSync }).transformSync(source, {
      loader: 'ts',
      format: 'cjs',
      target: `node${process.versions.node}`,
      keepNames: true,
      tsconfigRaw: { compilerOptions: { alwaysStrict: true } },
      sourcemap,
    });
    return result.warnings.length > 0 || OTHER_IMPORT.test(result.code) ? undefined : result;
  } catch {
    // Babel compiles it instead, or says what is wrong.
    return undefined;
  }
}
