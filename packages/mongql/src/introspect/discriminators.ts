import type { Schema } from 'mongoose';
import { isRecord } from '../config/vocabulary.js';
import type { RowModel } from '../model/resource.js';
import { internalsOf, layersOf, optionsOn, type Path } from './mongoose-internals.js';

export interface Discriminator {
  readonly name: string;
  readonly value: unknown;
  readonly schema: Schema;
  readonly options: unknown;
}

type Compiled = readonly (readonly [name: string, schema: Schema])[];

/** The variants of a document. Two models may share one schema, which then lists the variants of both. */
export function discriminatorsOf(schema: Schema, model?: RowModel): Discriminator[] {
  const compiled = model
    ? schemasOf(model.discriminators)
    : Object.entries(internalsOf(schema).discriminators ?? {});
  return withDeclared(schema, compiled);
}

/** The variants of the sub-schema at a path of `parent`, in the resource whose schema is `root`. */
export function embeddedDiscriminatorsOf(
  schema: Schema,
  layers: readonly Path[],
  parent: Schema,
  root: Schema,
): Discriminator[] {
  const own = layers.flatMap(registeredAt);
  // A variant's schema is a copy, whose paths miss what was added to the original's later. mongoose still stores such a
  // variant, since the sub-schema knows of it. So does it of those that belong to another path.
  const known = internalsOf(parent)._baseSchema
    ? Object.entries(internalsOf(schema).discriminators ?? {})
    : [];
  const taken = new Set(
    known.length > own.length ? namesRegisteredFor(schema, root) : known.map(([name]) => name),
  );
  return withDeclared(schema, [...own, ...known.filter(([name]) => !taken.has(name))]);
}

function registeredAt(path: Path): Compiled {
  return schemasOf((path.Constructor ?? path.casterConstructor ?? path.caster)?.discriminators);
}

function schemasOf(classes: Readonly<Record<string, { readonly schema: Schema }>> = {}): Compiled {
  return Object.entries(classes).map(([name, { schema }]) => [name, schema]);
}

/** The variants that any path under `root` has for a sub-schema. */
function namesRegisteredFor(wanted: Schema, root: Schema): string[] {
  const names: string[] = [];
  const schemas = new Set([root]);
  for (const schema of schemas) {
    const { paths, discriminators = {} } = internalsOf(schema);
    for (const variant of Object.values(discriminators)) schemas.add(variant);
    for (const path of Object.values(paths).flatMap(layersOf)) {
      if (path.schema) schemas.add(path.schema);
      if (path.schema === wanted) names.push(...registeredAt(path).map(([name]) => name));
    }
  }
  return names;
}

/**
 * Variants from `schema.discriminator()` are applied only when a model is compiled, so they are read from their
 * declaration, which gives the same before and after.
 */
function withDeclared(schema: Schema, compiled: Compiled): Discriminator[] {
  const found = new Map<string, Discriminator>();
  for (const [name, variant] of compiled) {
    const value = internalsOf(variant).discriminatorMapping?.value ?? name;
    // mongoose copies the base's options onto a variant that has none.
    const { mongql, _baseSchema } = internalsOf(variant);
    const options = _baseSchema && mongql === internalsOf(_baseSchema).mongql ? undefined : mongql;
    found.set(name, { name, value, schema: variant, options });
  }
  for (const [name, declared] of internalsOf(schema)._applyDiscriminators ?? []) {
    const value = (isRecord(declared.options) ? declared.options.value : declared.options) ?? name;
    found.set(name, {
      value,
      schema: declared.schema,
      ...found.get(name),
      name,
      options: optionsOn(declared.schema),
    });
  }
  return [...found.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}
