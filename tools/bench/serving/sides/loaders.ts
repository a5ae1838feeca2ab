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

/** Sorted by `_id` alone, comments may be read through that index, which takes a hundred times as long. */
export const BY_POST = { post: 1, _id: 1 } as const;

export function projectionOf({ fieldNodes }: GraphQLResolveInfo): Projection {
  const projection: Projection = {};
  for (const node of fieldNodes[0]?.selectionSet?.selections ?? [])
    if (node.kind === Kind.FIELD) projection[node.name.value] = 1;
  return projection;
}

/** Resolves the documents whose `foreign` path equals the parent's `local` one, with one read for a request. */
export function batched(local: string, foreign: string, result: 'one' | 'many', findIn: FindIn): Resolver {
  const key = Symbol(foreign);
  const load = async (ids: readonly Types.ObjectId[], info: GraphQLResolveInfo): Promise<unknown[]> => {
    const groups = new Map<string, Row[]>(ids.map((id) => [id.toHexString(), []]));
    for (const row of await findIn(ids, { ...projectionOf(info), [foreign]: 1 }))
      groups.get((row[foreign] as Types.ObjectId).toHexString())?.push(row);
    return Array.from(groups.values(), (rows) => (result === 'one' ? rows[0] : rows));
  };
  return (parent, _args, context, info) => {
    const loaders = context as Record<symbol, DataLoader<Types.ObjectId, unknown, string> | undefined>;
    const loader = (loaders[key] ??= new DataLoader((ids) => load(ids, info), {
      cacheKeyFn: (id) => id.toHexString(),
    }));
    return loader.load(parent[local] as Types.ObjectId);
  };
}
