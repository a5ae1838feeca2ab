import { readJson, stringAt } from '../projects/json.js';
import { relativeSpecifier } from '../projects/paths.js';
import type { AppProject } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import type { ImportResolver } from './import-resolver.js';

export function isEsmApp(workspace: Workspace, { root }: AppProject): boolean {
  return stringAt(readJson(workspace.path(root, 'package.json')), 'type') === 'module';
}

/** How a module of an attached app in `folder` imports `file`, with the extension that the app's tools take. */
export function appSpecifier(
  workspace: Workspace,
  resolver: ImportResolver,
  app: AppProject,
  folder: string,
  file: string,
): string {
  const options = resolver.tsconfigs.owning(workspace.path(app.root, 'src/main.ts'))?.config.compilerOptions;
  const specifier = relativeSpecifier(folder, file);
  // Node runs such an app's TypeScript as it is.
  if (options?.rewriteRelativeImportExtensions || options?.allowImportingTsExtensions)
    return specifier.replace(/\.\w+$/, file.slice(file.lastIndexOf('.')));
  // Jest does not find a .ts file by a name in .js.
  return isEsmApp(workspace, app) ? specifier : specifier.replace(/\.js$/, '');
}
