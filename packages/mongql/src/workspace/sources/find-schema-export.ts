import type { AnyModel, AnySchema } from '../../config/options.js';
import { isSchema } from '../../introspect/mongoose-internals.js';
import { isModel } from '../../introspect/read-sources.js';
import { pascalCase } from '../../naming/words.js';
import { WorkspaceError } from '../workspace-error.js';
import type { ModuleExports } from './module-loader.js';

export interface SchemaExport {
  /** `default` for the default export, or for all of `module.exports`. */
  readonly name: string;
  readonly value: AnySchema | AnyModel;
}

/** The schema or model that `file` exports for a resource: one named after it, the default, or the only one. */
export function findSchemaExport(exports: ModuleExports, resource: string, file: string): SchemaExport {
  const entries = isSchemaOrModel(exports) ? [['default', exports] as const] : Object.entries(exports);
  const found = entries.flatMap(([name, value]) => (isSchemaOrModel(value) ? [{ name, value }] : []));
  const stem = pascalCase(resource).toLowerCase();
  const preferred = [stem, `${stem}model`, `${stem}schema`, 'default'].flatMap((wanted) =>
    found.filter(({ name }) => pascalCase(name).toLowerCase() === wanted),
  );
  const [chosen] = found.length === 1 ? found : preferred;
  if (chosen) return chosen;
  const names = found.map(({ name }) => name).join(', ');
  throw new WorkspaceError(
    found.length === 0
      ? `${file} exports no mongoose schema or model. Export the one for "${resource}".`
      : `${file} exports several schemas (${names}). Name the resource after one of them, or make it the default export.`,
  );
}

function isSchemaOrModel(value: unknown): value is AnySchema | AnyModel {
  return isModel(value) || isSchema(value);
}
