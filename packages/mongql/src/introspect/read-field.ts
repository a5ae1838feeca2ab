import { checkOptions } from '../config/check-options.js';
import type { FieldConfig } from '../config/options.js';
import { lastSaid } from '../config/switches.js';
import { VIEWS } from '../config/vocabulary.js';
import type { Field, FieldType } from '../model/resource.js';
import { innermost, listDepth, type Draft } from '../model/traverse.js';
import { fieldName } from '../naming/member-names.js';
import { pascalCase } from '../naming/words.js';
import { resolveFieldOptions, type Traits } from './field-options.js';
import { declaredElsewhere, hiddenElsewhere, hidesUnionMember, keysInsideJson } from './hidden-paths.js';
import { closedByMisplacedOptions } from './misplaced-options.js';
import { hasMiddleware, internalsOf, layersOf, seesDocument, type Path } from './mongoose-internals.js';
import type { Place, Site } from './reading.js';
import { readsDifferently } from './redeclared-paths.js';
import { addScalarValidator } from './scalar-validator.js';

export type TypeReader = (site: Site, layers: readonly [Path, ...Path[]]) => FieldType;

/** Gathers a field's own options, and names it. */
export function siteOf(
  place: Place,
  key: string,
  declared: readonly unknown[],
): Site & { readonly name: string } {
  const local = place.prefix + key;
  const path = place.rootPrefix + key;
  const own: FieldConfig[] = declared
    .filter((options) => options !== undefined)
    .map((options) => checkOptions('field', options, path, place.reading.reporter));
  const { fields = {} } = place.config;
  if (Object.hasOwn(fields, local)) own.push(fields[local] ?? {});
  // The resource's own `fields` reach into its sub-schemas, which may be someone else's to edit.
  const { fields: fromRoot = {} } = place.reading.levels[1];
  if (path !== local && Object.hasOwn(fromRoot, path)) own.push(fromRoot[path] ?? {});
  const given = lastSaid(own, (level) => level.name);
  const spoken = spokenKey(place, key);
  const spelling = given === undefined ? place.spellings?.get(spoken) : undefined;
  const name = given ?? spelling?.name ?? fieldName(spoken);
  return { place, path, name, word: spelling?.word ?? pascalCase(name), own };
}

/** A key's alias, or else the key. */
export function spokenKey({ schema, prefix }: Pick<Place, 'schema' | 'prefix'>, key: string): string {
  const alias = Object.entries(internalsOf(schema).aliases).find(([, target]) => target === prefix + key);
  return alias?.[0].split('.').at(-1) ?? key;
}

/**
 * A field that mongoose does nothing to, for callers to refine. Every member is spelt out, since V8 gives an object
 * that is spread and then added to a class of its own, which slows all code that reads fields.
 */
export function baseField(
  site: Site & { readonly name: string },
  key: string,
  type: FieldType,
  traits: Traits,
): Draft<Field> {
  const options = resolveFieldOptions(site, key, type, traits);
  return {
    name: site.name,
    key,
    path: site.path,
    role: 'stored',
    type,
    description: options.description,
    deprecated: options.deprecated,
    views: options.views,
    inputs: options.inputs,
    nullable: options.nullable,
    inInterface: options.inInterface,
    inFragments: options.inFragments,
    isUnchecked: options.isUnchecked,
    readRoles: options.readRoles,
    writers: options.writers,
    onDelete: options.onDelete,
    declared: options.declared,
    reads: [key],
    needsDocument: false,
    fallback: undefined,
    isKept: false,
    isSetByServer: false,
    isNeverCleared: false,
    defaultsUncastable: false,
  };
}

export function readField(place: Place, key: string, path: Path, readType: TypeReader): Field {
  const layers = layersOf(path);
  const site = siteOf(place, key, layers.map(({ options }) => options?.mongql).reverse());
  const type = readType(site, layers);
  const scalar = lastSaid(site.own, (level) => level.scalar);
  const validator = scalar === undefined ? undefined : place.reading.scalarNamed(scalar);
  const leaf = layers.at(-1) ?? path;
  if (leaf.schema) refuseScalar(site);
  else if (validator) addScalarValidator(leaf, place.prefix + key, validator);

  const traits = traitsOf(site, key, layers, type, scalar === 'Password');
  const field = baseField(site, key, type, traits);
  const inner = innermost(type);
  const chooser = inner.kind === 'reference' ? inner.chooser : undefined;
  const needsDocument =
    chooser?.from === 'root' || needsHydration(layers) || readsDifferently(place, key, path);
  if (layers.some(({ options }) => options?.transform) && VIEWS.some((view) => field.views[view])) {
    place.reading.reporter.warnOfDanger(
      site.path,
      '"transform" shapes toJSON() only, and GraphQL serves the value without it. Use a getter, or hide the path with "attach".',
    );
  }
  if (place.prefix + key === place.discriminated) field.role = 'discriminator';
  if (needsDocument) field.reads = undefined;
  else if (chooser) field.reads = [key, chooser.path];
  field.needsDocument = needsDocument;
  // mongoose makes `createdAt` immutable too, but that goes with its object.
  field.isKept = traits.immutable && !traits.isSetByServer;
  field.isSetByServer = traits.isSetByServer;
  field.isNeverCleared = traits.immutable || (type.kind !== 'list' && isAlwaysRequired(path));
  if (path.defaultValue !== undefined) field.fallback = (): unknown => path.getDefault(undefined, true);
  field.defaultsUncastable =
    (place.rootPrefix !== place.prefix && !place.isListItem) ||
    (path.instance !== 'Array' && typeof path.defaultValue === 'function');
  return field;
}

/** As one scalar, an embedded object would show the paths that it hides. */
export function refuseScalar({ place, path, own }: Site): void {
  if (own.every(({ scalar }) => scalar === undefined)) return;
  place.reading.reporter.error(
    path,
    '"scalar" is for a value, and this is an embedded object. Set it on a path inside, or declare this path as Mixed.',
  );
}

function traitsOf(
  site: Site,
  key: string,
  layers: readonly [Path, ...Path[]],
  type: FieldType,
  isPassword: boolean,
): Traits {
  const { place } = site;
  const [path] = layers;
  const local = place.prefix + key;
  const unselected = layers.some(({ selected }) => selected === false) || hiddenElsewhere(site, key, type);
  const elsewhere = declaredElsewhere(site, key, layers);
  const { isHidden, isReadOnly } = closedByMisplacedOptions(site, key, layers, elsewhere);
  const timestamps = Object.values(internalsOf(place.schema).$timestamps ?? {});
  const isOwnerPath = site.path === place.reading.ownerPath;
  const isSetByServer = timestamps.includes(local) || isOwnerPath || place.discriminated === local;
  const depth = listDepth(type);
  const alwaysList =
    path.instance === 'Array' && path.defaultValue !== undefined && path.defaultValue !== null;
  const certain = layers.slice(0, depth + 1).map(isAlwaysRequired);
  certain[0] ||= alwaysList;
  return {
    secret: unselected || isHidden || isPassword || hidesUnionMember(site, layers),
    guarded: isReadOnly || ((unselected || isHidden) && !path.isRequired && !isPassword),
    readOnly: isSetByServer && !(isOwnerPath && site.own.some(({ writers }) => writers)),
    isSetByServer,
    immutable: layers.some(({ options }) => options?.immutable),
    isPrivate: [...layers, ...elsewhere].some(
      ({ options }) => options?.private === true || options?.hide === true,
    ),
    inside: keysInsideJson(site, key, layers),
    certain: place.isOptional ? [] : certain.reverse(),
    requiredOnCreate:
      !place.isOptional && !isOwnerPath && isAlwaysRequired(path) && path.defaultValue === undefined,
  };
}

function isAlwaysRequired({ isRequired, originalRequiredValue }: Path): boolean {
  return isRequired === true && typeof originalRequiredValue !== 'function';
}

function needsHydration(layers: readonly [Path, ...Path[]]): boolean {
  const [path] = layers;
  const declared = path.instance === 'Array' ? path.options?.default : path.defaultValue;
  const hasDefault =
    declared !== undefined && declared !== null && !(Array.isArray(declared) && declared.length === 0);
  const holdsObjects = layers.some(({ schema, instance }) => schema !== undefined || instance === 'Map');
  return (
    layers.some(
      ({ getters, schema }) => getters.length > 0 || (schema !== undefined && hasMiddleware(schema, 'init')),
    ) ||
    (hasDefault && (holdsObjects || seesDocument(declared) || path.setters.length > 0))
  );
}
