import { checkOptions } from '../../config/check-options.js';
import type { GlobalConfig } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';
import { Reporter } from '../../diagnostics/reporter.js';
import { valueAt } from '../projects/json.js';
import { GLOBAL_CONFIG } from '../projects/project.js';
import { WorkspaceError } from '../workspace-error.js';
import type { ModuleExports } from './module-loader.js';

const FOLDER_OPTIONS = [
  ['Typedefs'],
  ['Typedefs', 'init'],
  ['Resolvers'],
  ['Resolvers', 'init'],
  ['Resolvers', 'base'],
];

/** The options that a config file exports. The engine checks each of them. */
export function optionsOf(exports: ModuleExports, file: string): Readonly<Record<string, unknown>> {
  const options = exports.default;
  if (!isRecord(options)) {
    throw new WorkspaceError(`${file} must export its options as the default: export default { ... }.`);
  }
  // Files that a task reads or writes unknown to Nx and Turborepo would make their caches wrong.
  if (options.output !== undefined && options.output !== false) {
    throw new WorkspaceError(
      `${file}: remove "output". In a workspace, SDL and operations go to src/generated/.`,
    );
  }
  return options;
}

export function globalConfigOf(exports: ModuleExports): GlobalConfig {
  const options = optionsOf(exports, GLOBAL_CONFIG);
  if ('Schemas' in options) {
    throw new WorkspaceError(
      `${GLOBAL_CONFIG}: remove "Schemas". An app lists its resources in its mongql.json.`,
    );
  }
  const folder = FOLDER_OPTIONS.find((path) => typeof valueAt(options, ...path) === 'string');
  if (folder) {
    throw new WorkspaceError(
      `${GLOBAL_CONFIG}: "${folder.join('.')}" cannot be a path in a workspace, as a built server has no sources. Import the value, or move it into a resource.`,
    );
  }
  // The engine would refuse them too, but knows no file to name.
  const reporter = new Reporter();
  checkOptions('global', options, GLOBAL_CONFIG, reporter);
  reporter.throwOnErrors();
  return options;
}
