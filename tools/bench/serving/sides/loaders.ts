import DataLoader from 'dataloader';
import { Kind, type GraphQLResolveInfo } from 'graphql';
import type { Types } from 'mongoose';

export interface Row {
  readonly _id: Types.ObjectId;
  readonly [path: string]: unknown;
}

export type Projection = Record<string, 1>;
type FindIn = (ids: readonly Types.ObjectId[], projection: Projection) => Promise<Row[]>;
type Resolver = (parent: Row, args: unknown, context: object, info: GraphQLResolveInfo) => Promise<unknown>;

/** Larger than any answer here, so that a read is one round trip. */
export const BATCH_SIZE = 10_000;

export function projectionOf({ fieldNodes }: GraphQLResolveInfo): Projection {
  const projection: Projection = {};
  for (const node of fieldNodes[0]?.selectionSet?.selections ?? [])
    if (node.kind === Kind.FIELD) projection[node.name.value] = 1;
  return projection;
}

/** Resolves the documents whose `foreign` path equals the parent's `local` one, with one read for a request. */
export function batched(local: string, foreign: string, result: 'one' | 'many', findIn: FindIn): Resolver {
  const loaders = new WeakMap<object, DataLoader<Types.ObjectId, unknown, string>>();
  const load = async (ids: readonly Types.ObjectId[], info: GraphQLResolveInfo): Promise<unknown[]> => {
    const groups = new Map<string, Row[]>(ids.map((id) => [id.toHexString(), []]));
    for (const row of await findIn(ids, { ...projectionOf(info), [foreign]: 1 }))
      groups.get((row[foreign] as Types.ObjectId).toHexString())?.push(row);
    return Array.from(groups.values(), (rows) => (result === 'one' ? rows[0] : rows));
  };
  return (parent, _args, context, info) => {
    let loader = loaders.get(context);
    if (!loader) {
      loader = new DataLoader((ids) => load(ids, info), { cacheKeyFn: (id) => id.toHexString() });
      loaders.set(context, loader);
    }
    return loader.load(parent[local] as Types.ObjectId);
  };
}
