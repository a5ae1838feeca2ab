import type { GraphQLScalarType } from 'graphql';
import type { Schema } from 'mongoose';
import type { GlobalConfig } from '../config/options.js';
import { resolveSettings, resolveTypeSettings } from '../config/settings.js';
import { FACES, VIEWS, styleOf } from '../config/vocabulary.js';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import type { Reporter } from '../diagnostics/reporter.js';
import type { Field, Resource, Shape } from '../model/resource.js';
import { isGrantedByAuthorize } from '../model/roles.js';
import { fieldsOf, innermost, type Draft } from '../model/traverse.js';
import { nounsOf, resourceName } from '../naming/resource-names.js';
import { DEFAULT_SCALARS } from '../scalars/scalar-catalog.js';
import { checkEmbeddedOptions } from './check-members.js';
import { checkScope } from './check-scope.js';
import { internalsOf } from './mongoose-internals.js';
import { addUniqueIndex, settleOwner } from './ownership.js';
import { readDeleteRules } from './read-delete-rules.js';
import { readKeys } from './read-keys.js';
import { readRoles } from './read-roles.js';
import { isSearchable } from './read-search.js';
import { ShapeReader } from './read-shapes.js';
import type { ResourceSource } from './read-sources.js';
import type { Reading } from './reading.js';
import { rootFieldsOf } from './root-fields.js';
import { protectSensitive } from './sensitive/protect-sensitive.js';
import { warnOfPlainPasswords } from './sensitive/warn-of-plain-passwords.js';
import { warnOfSensitive } from './sensitive/warn-of-sensitive.js';
import { settleShapes } from './settle-shapes.js';

export interface Surroundings {
  readonly global: GlobalConfig;
  readonly viewerSchema: Schema | undefined;
  readonly resourceSchemas: ReadonlySet<Schema>;
  readonly scalarNamed: (name: string) => GraphQLScalarType | undefined;
}

export function viewerNameOf({ viewer = 'User' }: GlobalConfig): string {
  return resourceName(viewer);
}

export function readResource(
  source: ResourceSource,
  surroundings: Surroundings,
  reporter: Reporter,
): Resource {
  const { name, schema, model, config } = source;
  const { global, viewerSchema, resourceSchemas, scalarNamed } = surroundings;
  const levels = [global, config] as const;
  const settings = resolveSettings(levels);
  const viewer = viewerNameOf(global);
  const isViewer = name === viewer;
  // A global `owner` is for the other resources: a viewer owns itself.
  const option = config.owner ?? (isViewer && global.owner !== false ? undefined : global.owner);
  if (settings.styles.includes('compact') && !settings.readers)
    reporter.error(
      'readers',
      `The compact style needs "readers", here or globally. Add "readers: 'private'", 'signedIn' or 'anyone'.`,
    );
  const owner = settleOwner({ schema, option, isViewer, viewer, viewerSchema }, reporter);
  addUniqueIndex(schema, owner, [config.uniqueBy ?? global.uniqueBy ?? []].flat(), reporter);

  const types = resolveTypeSettings(levels);
  const reading: Reading = {
    name,
    schema,
    model,
    levels,
    settings,
    types,
    resourceSchemas,
    ownerPath: owner?.path,
    isViewer,
    scalarNamed,
    reporter,
  };
  const reader = new ShapeReader(reading);
  const shape = reader.readDocument();
  const { shapes } = reader;
  checkEmbeddedOptions(shape, shapes, reading);
  const roles = readRoles(shape, shapes, owner, reading);
  // The Self view holds the documents on which the viewer has a role.
  if (roles.length === 0)
    (shape as Draft<Shape>).types = { ...types, object: { ...types.object, self: false } };
  const findings = protectSensitive(shape, shapes, reading);
  const mayUpdate =
    !settings.readers ||
    roles.some(({ can }) => can.includes('update')) ||
    isGrantedByAuthorize({ owner, roles, settings });
  settleShapes(shape, shapes, mayUpdate, reading);
  warnOfMisspeltTypes(reading);
  checkScope(reading);

  const views = VIEWS.filter((view) => shape.types.object[view]);
  const basis = {
    nouns: nounsOf(name, config.plural),
    views,
    roles,
    nameField: nameFieldOf(shape, reading),
    shape,
    owner,
    isViewer,
  };
  const resource: Resource = {
    name,
    ...basis,
    ...rootFieldsOf(basis, reading),
    faces: FACES.filter((face) => shape.types.object[face] && settings.styles.includes(styleOf(face))),
    keys: settings.styles.includes('compact') ? readKeys(shape, owner, reading) : [],
    isSearchable: isSearchable(shape, reading),
    deleteRules: readDeleteRules(shape, shapes, reading),
    modelName: model?.modelName ?? name,
    model,
    mongoose: internalsOf(schema).base,
    shapes,
    key: shape.key as Resource['key'],
    referenced: [...new Set(shapes.flatMap(fieldsOf).flatMap(modelsNamedBy))].sort(),
    settings,
  };
  warnOfSensitive(findings, resource, reading);
  warnOfPlainPasswords(resource, reading);
  return resource;
}

function nameFieldOf({ fields }: Shape, { levels: [global, own], reporter }: Reading): Field | undefined {
  const wanted = own.nameField ?? global.nameField ?? 'name';
  const candidates = fields.filter(({ type }) => type.kind === 'scalar' || type.kind === 'enum');
  const field =
    candidates.find(({ name }) => name === wanted) ?? candidates.find(({ key }) => key === wanted);
  if (!field && own.nameField !== undefined) {
    const hint = didYouMean(
      wanted,
      candidates.map(({ name }) => name),
    );
    reporter.error(wanted, `"nameField" must name a scalar field of the document itself.${hint}`);
  }
  return field;
}

/** A key of `scalars` may name a custom SchemaType that is not loaded here, so only near misses are reported. */
function warnOfMisspeltTypes({ schema, settings, reporter }: Reading): void {
  for (const name of settings.scalars.keys()) {
    if (DEFAULT_SCALARS.has(name) || name in internalsOf(schema).base.Schema.Types) continue;
    const hint = didYouMean(name, DEFAULT_SCALARS.keys());
    if (hint) reporter.warn(`scalars.${name}`, `mongoose has no such SchemaType.${hint}`);
  }
}

function modelsNamedBy(field: Field): readonly string[] {
  const type = innermost(field.type);
  if (type.kind === 'reference') return type.models;
  return type.kind === 'relation' ? [type.model] : [];
}
