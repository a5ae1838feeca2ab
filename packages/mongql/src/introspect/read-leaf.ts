import { lastSaid } from '../config/switches.js';
import type { LeafType, ReferenceType, ScalarType } from '../model/resource.js';
import { typeNames } from '../naming/generated-names.js';
import { enumValues } from '../naming/member-names.js';
import { DEFAULT_SCALARS, SCALAR_CATALOG } from '../scalars/scalar-catalog.js';
import { wantsEnum } from './field-options.js';
import { internalsOf, seesDocument, type Path } from './mongoose-internals.js';
import type { Place, Site } from './reading.js';
import { idStorageOf, storageOf } from './storage.js';

/** The type of a value that is no list, map or object. `layers` ends on its path. */
export function readLeaf(site: Site, leaf: Path, layers: readonly Path[]): LeafType {
  const { place, word } = site;
  const scalar = lastSaid(site.own, (level) => level.scalar);
  if (scalar !== undefined) {
    const comparedAs = SCALAR_CATALOG.has(scalar) ? (mappedScalar(place, leaf) ?? scalar) : scalar;
    return { kind: 'scalar', scalar, comparedAs, storage: storageOf(leaf) };
  }
  const option = (name: string): unknown => lastSaid(layers, ({ options }) => options?.[name] ?? undefined);
  if (option('ref') !== undefined || option('refPath') !== undefined) {
    const storage = idStorageOf(leaf, place.schema);
    const targets =
      option('refPath') === undefined
        ? readRef(site, option('ref'))
        : readRefPath(site, option('refPath'), layers);
    return targets
      ? { kind: 'reference', ...targets, storage }
      : { kind: 'scalar', scalar: 'ID', comparedAs: 'ID', storage };
  }
  const values = allowedStrings(leaf);
  if (values.length > 0 && wantsEnum(site)) {
    return {
      kind: 'enum',
      name: typeNames.enum(place.stem + word),
      values: enumValues(values),
      storage: storageOf(leaf),
    };
  }
  const mapped = mappedScalar(place, leaf);
  if (mapped === undefined) {
    const { instance } = storageOf(leaf);
    place.reading.reporter.warn(
      site.path,
      `The SchemaType ${instance} is served as JSON. Give it a scalar with "scalars: { ${instance}: 'String' }".`,
    );
  }
  return plainScalar(mapped ?? 'JSON', leaf);
}

export function plainScalar(scalar: string, path: Path): ScalarType {
  return { kind: 'scalar', scalar, comparedAs: scalar, storage: storageOf(path) };
}

/** The model that a `ref` names, unless that depends on the document. */
export function modelNameOf(ref: unknown): string | undefined {
  if (typeof ref === 'string') return ref;
  if (typeof ref !== 'function') return undefined;
  if ('modelName' in ref) return modelNameOf(ref.modelName);
  try {
    return seesDocument(ref) ? undefined : modelNameOf((ref as () => unknown)());
  } catch {
    return undefined;
  }
}

function mappedScalar({ reading }: Place, path: Path): string | undefined {
  const { scalars } = reading.settings;
  const instance = path.instance ?? '';
  return scalars.get(path.constructor.name) ?? scalars.get(instance) ?? DEFAULT_SCALARS.get(instance);
}

function allowedStrings({ instance, enumValues: values = [] }: Path): string[] {
  return instance === 'String' ? values.filter((value) => typeof value === 'string') : [];
}

type Targets = Pick<ReferenceType, 'models' | 'chooser'>;

function readRef({ place, path }: Site, ref: unknown): Targets | undefined {
  const model = modelNameOf(ref);
  if (model !== undefined) return { models: [model] };
  place.reading.reporter.warn(
    path,
    'This "ref" gives no fixed model, so the field stays an ID. Name the model, or use "refPath" to a path with an enum.',
  );
  return undefined;
}

function readRefPath(
  { place, path, word }: Site,
  refPath: unknown,
  layers: readonly Path[],
): Targets | undefined {
  if (!place.types.union) return undefined;
  const chooserPath =
    typeof refPath === 'string' && !layers.some(({ instance }) => instance === 'Map') ? refPath : '';
  const siblingKey = chooserPath.startsWith(place.rootPrefix)
    ? chooserPath.slice(place.rootPrefix.length)
    : chooserPath;
  const sibling = siblingKey.includes('.')
    ? undefined
    : internalsOf(place.schema).paths[place.prefix + siblingKey];
  const fromRoot = internalsOf(place.reading.schema).paths[chooserPath];
  const besideField = sibling && (siblingKey !== chooserPath || place.rootPrefix === '' || !fromRoot);
  const chooser = besideField ? sibling : fromRoot;
  const models = chooser ? [...new Set(allowedStrings(chooser))] : [];
  if (models.length === 0) {
    place.reading.reporter.warn(
      path,
      'The targets of this "refPath" are unknown, so the field stays an ID. Point it at a String path with an "enum" of model names.',
    );
    return undefined;
  }
  return {
    models,
    chooser: {
      path: besideField ? siblingKey : chooserPath,
      from: besideField ? 'parent' : 'root',
      union: typeNames.union(place.stem + word),
      fallback: () => chooser?.getDefault(undefined, true),
    },
  };
}
