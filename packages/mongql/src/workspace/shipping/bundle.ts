import { isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import type { Message, Plugin } from 'esbuild';
import type { Warning } from '../../diagnostics/group-warnings.js';
import { MARKER, type AppProject } from '../projects/project.js';
import { runnerIn } from '../projects/runner.js';
import type { Workspace } from '../projects/workspace.js';
import { ImportResolver, packageName } from '../sources/import-resolver.js';
import { WorkspaceError } from '../workspace-error.js';
import { findInstalled } from './installed-package.js';
import { BUNDLE_PRELUDE, compileSources } from './source-places.js';

export interface Bundle {
  /** The code and its source map, by absolute path. */
  readonly files: ReadonlyMap<string, string>;
  /** What the code imports from installed packages, such as `mongql/server`. */
  readonly imports: readonly string[];
  readonly warnings: readonly Warning[];
}

/** An app that was there before mongql has a build of its own, which knows what this one does not. */
export function refuseAttached(
  { name, root, attached }: AppProject,
  task: 'build' | 'serve',
  workspaceRoot: string,
): void {
  if (!attached) return;
  const runner = runnerIn(workspaceRoot);
  throw new WorkspaceError(
    `${name} keeps its own build and serve ("attached" in ${root}/${MARKER}), so mongql does not bundle it. ` +
      `Run its own task, such as "${runner} nx run ${name}:${task}"` +
      (task === 'serve' ? `, beside "${runner} mongql generate --watch".` : '.'),
  );
}

/**
 * Bundles an app with the workspace's sources, and writes nothing. Installed packages stay outside.
 * `sources` gathers the paths that it read or looked for, even when it fails.
 */
export async function bundleApp(
  workspace: Workspace,
  app: AppProject,
  outfile: string,
  sources: Set<string> = new Set(),
): Promise<Bundle> {
  const esbuild = await import('esbuild').catch((cause: unknown) => {
    throw new WorkspaceError('Building an app needs esbuild. Add it to your devDependencies.', { cause });
  });
  const resolver = new ImportResolver(workspace.root);
  const { outputFiles, metafile, warnings } = await esbuild.build({
    absWorkingDir: workspace.root,
    entryPoints: [workspace.path(app.root, 'src/main.ts')],
    outfile,
    write: false,
    metafile: true,
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    sourcemap: true,
    banner: { js: BUNDLE_PRELUDE },
    logLevel: 'silent',
    plugins: [
      gatherSources(sources),
      workspaceSources(resolver, workspace.path(app.root)),
      compileSources(outfile, resolver),
    ],
  });
  const imports = Object.values(metafile.outputs).flatMap((output) => output.imports.map(({ path }) => path));
  return {
    files: new Map(outputFiles.map(({ path, text }) => [path, text])),
    imports: [...new Set(imports)].filter((specifier) => !isBuiltin(specifier) && !/^[./<]/.test(specifier)),
    warnings: warnings.map(asWarning),
  };
}

function asWarning({ location, text }: Message): Warning {
  const path = `${location?.file}:${location?.line}`;
  return { severity: 'warning', resource: '', path, message: text, isDangerous: false };
}

function gatherSources(sources: Set<string>): Plugin {
  return {
    name: 'mongql-gather-sources',
    setup(bundler): void {
      bundler.onResolve(
        { filter: /^\./ },
        ({ path, resolveDir }) => void sources.add(resolve(resolveDir, path)),
      );
      bundler.onLoad({ filter: /./ }, ({ path }) => void sources.add(path));
    },
  };
}

function workspaceSources(resolver: ImportResolver, appFolder: string): Plugin {
  return {
    name: 'mongql-workspace-sources',
    setup(bundler): void {
      bundler.onResolve({ filter: /^[^.]/ }, ({ path, importer, kind }) => {
        if (kind === 'entry-point' || isBuiltin(path)) return undefined;
        const source = importer.includes('node_modules') ? undefined : resolver.resolve(path, importer);
        if (source !== undefined) return { path: source };
        const name = packageName(path);
        if (findInstalled(name, appFolder)) return { external: true };
        if (!/^(mongql|mongoose|graphql)$/.test(name) || !findInstalled(name, dirname(importer))) {
          // A package that only a library has installed, as under pnpm, would not be found from dist/.
          return undefined;
        }
        // A copy in the bundle would not be the one that the other packages use.
        return {
          errors: [
            { text: `The app cannot import ${name}. Add it to the dependencies in the app's package.json.` },
          ],
        };
      });
    },
  };
}
