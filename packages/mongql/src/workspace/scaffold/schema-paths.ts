import type { GlobalConfig } from '../../config/options.js';
import { resourceName } from '../../naming/resource-names.js';
import { WorkspaceError } from '../workspace-error.js';
import { declarationOf, parseFields, referenceOptions, type FieldSpec } from './parse-fields.js';

export interface SchemaPath {
  readonly name: string;
  readonly declaration: string;
  readonly isOwner: boolean;
}

export interface Ownership {
  readonly isViewer: boolean;
  /** The path that holds the owner's id. Viewers own themselves, and shared data has no owner. */
  readonly path: string | undefined;
  readonly viewer: string;
  /** A reference to a resource that is not there would only earn a warning. */
  readonly viewerExists: boolean;
}

export function ownershipOf(resource: string, config: GlobalConfig, resources: readonly string[]): Ownership {
  const viewer = resourceName(config.viewer ?? 'User');
  const isViewer = viewer === resource;
  const path = isViewer || config.owner === false ? undefined : (config.owner ?? 'user');
  return { isViewer, path, viewer, viewerExists: resources.includes(viewer) };
}

/** The paths of a new schema: those of `--fields`, or a name, and the owner's. */
export function schemaPaths(fields: string | undefined, ownership: Ownership): SchemaPath[] {
  const given = parseFields(fields?.trim() || 'name:string!');
  const paths = given.filter(({ name }) => name !== ownership.path);
  const all = ownership.path === undefined ? paths : [...paths, ownerField(ownership.path, given, ownership)];
  return all.map((field) => ({
    name: field.name,
    declaration: declarationOf(field),
    isOwner: field.name === ownership.path,
  }));
}

function ownerField(
  name: string,
  given: readonly FieldSpec[],
  { viewer, viewerExists }: Ownership,
): FieldSpec {
  const own = given.find((field) => field.name === name);
  if (own && own.depth > 0) {
    throw new WorkspaceError(`--fields, "${name}": this path holds the owner's id, so it cannot be a list.`);
  }
  const options =
    own?.options ?? (viewerExists ? referenceOptions(viewer) : { type: 'Schema.Types.ObjectId' });
  return { name, options: { ...options, index: 'true' }, depth: 0, required: true };
}
