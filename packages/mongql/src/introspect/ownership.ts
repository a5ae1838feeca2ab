import type { Schema } from 'mongoose';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import type { Reporter } from '../diagnostics/reporter.js';
import type { Owner } from '../model/resource.js';
import { discriminatorsOf } from './discriminators.js';
import { ID_TYPES, isSameName, likelyOwnerPaths } from './likely-owner.js';
import { internalsOf, type Path } from './mongoose-internals.js';
import { modelNameOf } from './read-leaf.js';
import { idStorageOf, untypedIdCast } from './storage.js';

/** Stands in when a schema uses `user` for something that is no id. */
const SPARE_PATH = '_owner';
const ADDED = 'mongqlOwner';

export interface OwnerRequest {
  readonly schema: Schema;
  /** The `owner` option. */
  readonly option: string | false | undefined;
  readonly isViewer: boolean;
  /** The viewer resource's name. */
  readonly viewer: string;
  /** The viewer resource's schema, whose `_id` gives an added path its type. */
  readonly viewerSchema: Schema | undefined;
}

/** Finds the owner path, and adds it to a schema that lacks it. */
export function settleOwner(request: OwnerRequest, reporter: Reporter): Owner | undefined {
  const { schema, option } = request;
  if (option === false) return undefined;
  const { paths, aliases } = internalsOf(schema);
  const wanted = option ?? (request.isViewer ? '_id' : 'user');
  let name = Object.hasOwn(aliases, wanted) ? (aliases[wanted] ?? wanted) : wanted;
  const isTaken = [schema, ...discriminatorsOf(schema).map((variant) => variant.schema)].some(
    (each) => each.pathType(name) !== 'adhocOrUndefined',
  );
  if (isTaken && !ID_TYPES.has(paths[name]?.instance ?? '')) {
    if (option !== undefined) {
      reporter.error(
        name,
        'The "owner" path must hold one id in every document. Name another path, or set "owner: false".',
      );
      return undefined;
    }
    name = SPARE_PATH;
  }
  const path = paths[name] ?? addOwnerPath(request, name);
  const isAdded = isAddedOwner(path);
  if (isAdded) {
    const lack =
      name === SPARE_PATH ? `The path "${wanted}" cannot hold an owner's id` : 'The schema has no owner path';
    const others = Object.keys(paths).filter((other) => other !== name && other !== wanted);
    const likely = likelyOwnerPaths(schema, request.viewer, name);
    reporter.warn(
      name,
      `${lack}, so a hidden "${name}" was added, and documents stored without it belong to nobody. ${adviceOn(likely)}${option === undefined ? '' : didYouMean(name, others)}`,
    );
  }
  const target = option === undefined && name !== '_id' ? modelNameOf(path.options?.ref) : undefined;
  if (target !== undefined && !isSameName(target, request.viewer)) {
    reporter.warnOfDanger(
      name,
      `This path is taken for the owner and gets the viewer's id, but it refers to ${target} and viewers are of ${request.viewer}. Name the owner path with "owner", or set "viewer: '${target}'".`,
    );
  }
  return { path: name, storage: idStorageOf(path, schema), isAdded };
}

function adviceOn(likely: readonly string[]): string {
  const lines = likely.map((path) => `"owner: '${path}'"`).join(' or ');
  return likely.length > 0
    ? `Set ${lines} if that is the owner, or else "owner: false".`
    : 'Name an indexed path with "owner", or set "owner: false" for shared data.';
}

export function isAddedOwner({ options }: Path): boolean {
  return options?.[ADDED] === true;
}

/** Declares the index behind `uniqueBy`. Documents that lack one of its paths do not conflict. */
export function addUniqueIndex(
  schema: Schema,
  owner: Owner | undefined,
  uniqueBy: readonly string[],
  reporter: Reporter,
): void {
  const { paths, aliases } = internalsOf(schema);
  const stored = uniqueBy.map((name) => (Object.hasOwn(aliases, name) ? (aliases[name] ?? name) : name));
  const unknown = stored.filter((name) => schema.pathType(name) !== 'real');
  for (const name of unknown) {
    reporter.error(
      name,
      `"uniqueBy" names a path that the schema lacks.${didYouMean(name, Object.keys(paths))}`,
    );
  }
  if (stored.length === 0 || unknown.length > 0) return;
  const keys = [...new Set([...(owner ? [owner.path] : []), ...stored])];
  const name = `${UNIQUE_BY_PREFIX}${keys.join('_')}`;
  if (internalsOf(schema)._indexes.some(([, options]) => options?.name === name)) return;
  schema.index(Object.fromEntries(keys.map((key) => [key, 1])), {
    name,
    unique: true,
    partialFilterExpression: Object.fromEntries(
      keys.filter((key) => key !== '_id').map((key) => [key, { $exists: true }]),
    ),
  });
}

export const UNIQUE_BY_PREFIX = 'mongql_uniqueBy_';

function addOwnerPath({ schema, viewerSchema }: OwnerRequest, name: string): Path {
  const viewerKey = viewerSchema && internalsOf(viewerSchema).paths._id?.instance;
  const typed = viewerKey !== undefined && viewerKey !== 'Mixed' && ID_TYPES.has(viewerKey);
  const compiledVariants = discriminatorsOf(schema)
    .map((variant) => variant.schema)
    .filter((variant) => internalsOf(variant).discriminatorMapping);
  for (const target of [schema, ...compiledVariants]) {
    target.add({
      [name]: {
        [String(internalsOf(target).options.typeKey)]: typed ? viewerKey : 'Mixed',
        ...(typed ? {} : { set: untypedIdCast(schema) }),
        mongql: { attach: false },
        [ADDED]: true,
      },
    });
  }
  return schema.path(name) as unknown as Path;
}
