import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Plugin } from 'esbuild';
import type { Warning } from '../../diagnostics/group-warnings.js';
import { GENERATED, type AppProject } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { ImportResolver, packageName } from '../sources/import-resolver.js';
import { WorkspaceError } from '../workspace-error.js';
import { BUNDLE_PRELUDE, keepSourcePlaces } from './source-places.js';
import { runTask, type TaskResult } from './task.js';

/** Bundles an app with the workspace's sources, so that plain `node` runs it. Installed packages stay outside. */
export function build(workspace: Workspace, app: AppProject): Promise<TaskResult> {
  return runTask(workspace.root, async () => {
    if (!existsSync(workspace.path(app.root, GENERATED))) {
      throw new WorkspaceError(
        `${app.root}/${GENERATED} is missing. Run "npx mongql generate ${app.name}" first.`,
      );
    }
    const esbuild = await import('esbuild').catch((cause: unknown) => {
      throw new WorkspaceError('Building an app needs esbuild. Add it to your devDependencies.', { cause });
    });
    const outfile = `${app.root}/dist/main.mjs`;
    const { warnings } = await esbuild.build({
      absWorkingDir: workspace.root,
      entryPoints: [`${app.root}/src/main.ts`],
      outfile,
      bundle: true,
      platform: 'node',
      format: 'esm',
      target: 'node20',
      sourcemap: true,
      banner: { js: BUNDLE_PRELUDE },
      logLevel: 'silent',
      plugins: [workspaceSources(workspace, app), keepSourcePlaces(workspace.path(outfile))],
    });
    const told = warnings.map(({ location, text }): Warning => {
      const path = `${location?.file}:${location?.line}`;
      return { severity: 'warning', resource: '', path, message: text, isDangerous: false };
    });
    return { success: true, report: `wrote ${outfile}`, warnings: told };
  });
}

function workspaceSources(workspace: Workspace, app: AppProject): Plugin {
  const resolver = new ImportResolver(workspace.root);
  const installed = createRequire(workspace.path(app.root, 'package.json')).resolve.paths('mongql') ?? [];
  return {
    name: 'mongql-workspace-sources',
    setup(bundler): void {
      bundler.onResolve({ filter: /^[^.]/ }, ({ path, importer, kind }) => {
        if (kind === 'entry-point') return undefined;
        const source = importer.includes('node_modules') ? undefined : resolver.resolve(path, importer);
        if (source !== undefined) return { path: source };
        // A package that only a library has installed, as under pnpm, would not be found from dist/.
        const isFound = installed.some((folder) => existsSync(join(folder, packageName(path))));
        return isFound ? { external: true } : undefined;
      });
    },
  };
}
