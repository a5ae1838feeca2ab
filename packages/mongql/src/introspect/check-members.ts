import { didYouMean } from '../diagnostics/did-you-mean.js';
import type { Reporter } from '../diagnostics/reporter.js';
import type { Field, Shape } from '../model/resource.js';
import { fieldsAlong, fieldsOf } from '../model/traverse.js';
import { variantMember } from '../naming/generated-names.js';
import { internalsOf } from './mongoose-internals.js';
import type { Place, Reading } from './reading.js';

/** Reports two paths that would be one GraphQL field. */
export function checkMembers(shape: Shape, reporter: Reporter): void {
  const members = shape.variants.map(({ name }) => ({
    name: variantMember(name),
    path: `the variant ${name}`,
  }));
  const groups = [members, ...shape.variants.map(({ fields }) => fields)];
  for (const group of groups) {
    const paths = new Map<string, string>();
    for (const { name, path } of [...group, ...shape.fields] satisfies Pick<Field, 'name' | 'path'>[]) {
      const other = paths.get(name);
      if (other !== undefined) {
        reporter.error(
          path,
          `This and ${other} would both be the field "${name}". Rename one with the option "name".`,
        );
      }
      paths.set(name, path);
    }
  }
}

/** Reports keys of `fields` and `virtuals` that name nothing, since a misspelt one would hide nothing. */
export function checkPathOptions({
  schema,
  variants,
  config,
  rootPrefix,
  discriminated,
  reading,
}: Place): void {
  const schemas = [schema, ...variants.map((variant) => variant.schema)].map(internalsOf);
  const virtuals = schemas.flatMap((internals) => Object.keys(internals.virtuals));
  for (const name of Object.keys(config.virtuals ?? {})) {
    const parent = name.slice(0, name.lastIndexOf('.') + 1);
    if (virtuals.includes(name)) {
      if (
        parent &&
        !schemas.some(({ paths }) => Object.keys(paths).some((path) => path.startsWith(parent)))
      ) {
        reading.reporter.error(
          rootPrefix + name,
          'This virtual is in no nested object of the schema. Define it on its sub-schema, or without the dot.',
        );
      }
      continue;
    }
    const hint = didYouMean(name, virtuals) || ' Define it with schema.virtual().';
    reading.reporter.error(rootPrefix + name, `"virtuals" names a virtual that the schema lacks.${hint}`);
  }
  for (const name of Object.keys(config.fields ?? {})) {
    const aliases = schemas.flatMap((internals) => Object.keys(internals.aliases));
    const paths = [
      ...schemas.flatMap((internals) => Object.keys(internals.paths)),
      ...virtuals,
      discriminated ?? '_id',
    ].filter((path) => !aliases.includes(path) && !path.includes('$*'));
    if (paths.some((path) => path === name || path.startsWith(`${name}.`))) continue;
    if (rootPrefix === '' && paths.some((path) => name.startsWith(`${path}.`))) continue;
    const hint = didYouMean(name, paths) || ' Use stored paths.';
    reading.reporter.error(rootPrefix + name, `"fields" names a path that the schema lacks.${hint}`);
  }
}

/** The same for the keys of a resource's `fields` that lead into a sub-schema, once all of those are read. */
export function checkEmbeddedOptions(
  root: Shape,
  shapes: readonly Shape[],
  { levels, schema, reporter }: Reading,
): void {
  const declared = Object.keys(internalsOf(schema).paths);
  const variantPaths = root.variants.flatMap(({ fields }) => fields.map(({ path }) => path));
  const embedded = Object.keys(levels[1].fields ?? {}).filter(
    (name) =>
      !declared.includes(name) && [...declared, ...variantPaths].some((path) => name.startsWith(`${path}.`)),
  );
  if (embedded.length === 0) return;
  const paths = shapes.flatMap(fieldsOf).map(({ path }) => path);
  for (const name of embedded.filter((each) => !paths.includes(each))) {
    const shared = fieldsAlong(root, name)?.at(-1);
    reporter.error(
      name,
      shared
        ? `This sub-schema is used more than once, and has one set of options. Name the path as "${shared.path}", which sets them for every use.`
        : `"fields" names a path that the schema lacks.${didYouMean(name, paths)}`,
    );
  }
}
