import { dirname, resolve } from 'node:path';
import type { BuildFailure, OnResolveArgs, OnResolveResult, Plugin } from 'esbuild';
import { readText } from '../../files/read-text.js';
import { isInside, relativePath } from '../projects/paths.js';
import { GENERATED, type AppProject } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { appImportsOf } from '../sources/app-imports.js';
import { appSpecifier, isEsmApp } from '../sources/app-specifier.js';
import { compileDecorated } from '../sources/decorator-compiler.js';
import type { ImportGraph } from '../sources/import-graph.js';
import { libraryExporting } from '../sources/library-exports.js';
import { messageOf, WorkspaceError } from '../workspace-error.js';

interface Sources {
  readonly workspace: Workspace;
  readonly graph: ImportGraph;
  readonly app: AppProject;
  /** The generated index.ts of each of its resources, by absolute path. Those on the disk may be stale or missing. */
  readonly generated: ReadonlyMap<string, string>;
}

const UNCHECKED = '// @ts-nocheck: each source is checked in its own project';
const REQUIRE = `import { createRequire as __createRequire } from 'node:module';\nconst require = __createRequire(import.meta.url);`;

/**
 * An attached app's index.ts, with the code of its resources and of the global config inside. Its build may be plain
 * `tsc`, or esbuild without bundling, and those compile nothing beyond the app's own folder.
 */
export async function attachedIndex(index: string, sources: Sources): Promise<string> {
  const { workspace, app } = sources;
  const esbuild = await import('esbuild').catch((cause: unknown) => {
    throw new WorkspaceError('An attached app needs esbuild. Add it to your devDependencies.', { cause });
  });
  const { outputFiles } = await esbuild
    .build({
      absWorkingDir: workspace.root,
      entryPoints: [workspace.path(app.root, GENERATED, 'index.ts')],
      write: false,
      bundle: true,
      platform: 'node',
      format: 'esm',
      target: 'node20',
      // Nest and Typegoose name a model after its class.
      keepNames: true,
      logLevel: 'silent',
      plugins: [ownSources(index, sources)],
    })
    .catch((cause: unknown) => {
      const faults = (cause as Partial<BuildFailure>).errors?.map(({ location, text }) =>
        location ? `${location.file}:${location.line}: ${text}` : text,
      );
      throw new WorkspaceError(faults?.join('\n') ?? messageOf(cause), { cause });
    });
  const code = outputFiles[0]?.text ?? '';
  // webpack follows only a plain `require`.
  if (!isEsmApp(workspace, app)) return `${UNCHECKED}\n${code.replaceAll('__require("', 'require("')}`;
  return [UNCHECKED, ...(code.includes('__require(') ? [REQUIRE] : []), code].join('\n');
}

function ownSources(index: string, { workspace, graph, app, generated }: Sources): Plugin {
  const { resolver } = graph;
  const { loaded } = appImportsOf(workspace, graph, app);
  const folder = `${app.root}/${GENERATED}`;
  const texts = new Map([...generated, [workspace.path(folder, 'index.ts'), index]]);

  function place({ path, importer, kind }: OnResolveArgs): OnResolveResult | undefined {
    if (kind === 'entry-point') return { path };
    const isRelative = path.startsWith('.');
    const unwritten = isRelative && resolve(dirname(importer), path).replace(/\.[jt]s$/, '');
    const written = [`${unwritten}.ts`, resolve(`${unwritten}/index.ts`)].find((file) => generated.has(file));
    const file = written ?? resolver.resolve(path, importer);
    if (file === undefined) return isRelative ? undefined : { external: true };
    const isOwn = isInside(workspace.path(app.root), file);
    if (!isOwn && !loaded.has(file)) return { path: file };
    const name = isOwn
      ? undefined
      : isRelative
        ? !texts.has(importer) && libraryExporting(resolver, importer, path)
        : path;
    const own = appSpecifier(workspace, resolver, app, folder, relativePath(workspace.root, file));
    return { path: name || own, external: true };
  }

  return {
    name: 'mongql-attached-app',
    setup(bundler): void {
      bundler.onResolve({ filter: /./ }, place);
      bundler.onLoad({ filter: /\.[cm]?ts$/ }, ({ path }) => {
        const source = texts.get(path) ?? readText(path);
        const compiled = compileDecorated(path, source, resolver);
        return { contents: compiled ?? source, loader: compiled === undefined ? 'ts' : 'js' };
      });
    },
  };
}
