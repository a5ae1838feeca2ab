import type { Row } from '../../model/resource.js';
import { isHydrated } from '../store/documents.js';
import type { Store } from '../store/store.js';
import type { Resolver } from './resolver.js';
import type { Runtime } from './runtime.js';
import type { ObjectEntry } from './type-index.js';

/** Gives a resolver a mongoose document as its parent, even where a user's resolver returned a lean one. */
export function withDocument(
  runtime: Runtime,
  { resource, shape }: ObjectEntry,
  resolve: Resolver,
): Resolver {
  if (shape.kind !== 'document') return resolve;
  return (parent, args, context, info) => {
    if (isHydrated(parent)) return resolve(parent, args, context, info);
    const request = runtime.requestOf(context, info);
    const document = request.remember(parent, 'hydrated', () =>
      hydrate(request.doorTo(resource).store, parent),
    );
    return resolve(document, args, context, info);
  };
}

function hydrate(store: Store, row: Row): Row {
  const document = store.hydrate({ _id: row.id, ...row });
  // What the schema does not know, such as a sum from an aggregation, stays within reach.
  for (const [key, value] of Object.entries(row)) if (!(key in document)) document[key] = value;
  return document;
}
