import type { Schema } from 'mongoose';
import { recordOf } from '../../config/vocabulary.js';
import { internalsOf, layersOf } from '../../introspect/mongoose-internals.js';
import type { RowModel } from '../../model/resource.js';
import { isInclusive, type Projection } from './projection.js';

const KNOWN = new WeakMap<RowModel, Projection>();

/**
 * mongoose builds a variant's document without its `select: false` paths, whatever was read. This gives what to add to
 * the projection that it builds by, so that they stay.
 */
export function unselectedInVariants(model: RowModel, projection: Projection): Projection {
  if (isInclusive(projection)) return {};
  let plusPaths = KNOWN.get(model);
  if (!plusPaths) {
    const paths = Object.values(model.discriminators ?? {}).flatMap(({ schema }) =>
      plusPathsIn(schema, '+', []),
    );
    // Only the key counts. With a 1, one that mongoose leaves in would make the projection inclusive.
    KNOWN.set(model, (plusPaths = recordOf(paths, () => 0)));
  }
  return plusPaths;
}

function plusPathsIn(schema: Schema, prefix: string, around: readonly Schema[]): string[] {
  if (around.includes(schema)) return [];
  return Object.entries(internalsOf(schema).paths).flatMap(([name, path]) => [
    ...(layersOf(path).some(({ selected }) => selected === false) ? [prefix + name] : []),
    ...(path.schema ? plusPathsIn(path.schema, `${prefix}${name}.`, [...around, schema]) : []),
  ]);
}
