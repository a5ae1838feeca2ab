import { OWNER } from '../config/vocabulary.js';
import type { Reporter } from '../diagnostics/reporter.js';
import { discriminatorsOf } from '../introspect/discriminators.js';
import { leadsAnIndex } from '../introspect/mongoose-internals.js';
import { targetsOf, type Links } from '../model/links.js';
import type { Resource } from '../model/resource.js';
import { fieldsOf } from '../model/traverse.js';

/** Warns where a generated read would scan a whole collection. */
export function warnOfMissingIndexes(resources: readonly Resource[], links: Links, reporter: Reporter): void {
  for (const resource of resources) {
    const { name, owner, shapes, queries } = resource;
    if (
      owner &&
      queries.some(({ views }) => views.includes('self')) &&
      !isIndexed(resource, owner.path) &&
      !owner.isAdded
    ) {
      reporter
        .about(name)
        .warn(
          owner.path,
          'The owner path has no index, so Self queries scan the collection. Add "index: true".',
        );
    }
    for (const { name: role, listedIn, through } of resource.roles) {
      const paths = role === OWNER ? [] : [listedIn, through?.hop.local].flatMap((each) => each?.path ?? []);
      if (paths[0] === undefined || paths.some((path) => isIndexed(resource, path))) continue;
      reporter
        .about(name)
        .warn(
          paths[0],
          'This path decides a role and has no index, so its holders\' queries scan the collection. Add "index: true".',
        );
    }
    for (const { path, field } of resource.deleteRules) {
      if (targetsOf(field, links).length === 0)
        reporter
          .about(name)
          .warn(
            path,
            '"onDelete" does nothing, since its target is not a resource of this API. Add that resource.',
          );
      else if (!isIndexed(resource, path))
        reporter
          .about(name)
          .warn(
            path,
            'This path has "onDelete" and no index, so each delete of a target scans the collection. Add "index: true".',
          );
    }
    for (const { type, path, views } of shapes.flatMap(fieldsOf)) {
      if (type.kind !== 'relation' || !Object.values(views).includes(true)) continue;
      const target = links(type.model)?.resource;
      if (!target || isIndexed(target, type.foreignField)) continue;
      reporter
        .about(name)
        .warn(
          path,
          `${target.name}.${type.foreignField} has no index, so this relation scans the collection. Add "index: true" there.`,
        );
    }
  }
}

function isIndexed({ shape }: Resource, path: string): boolean {
  const schemas = [shape.schema, ...discriminatorsOf(shape.schema).map(({ schema }) => schema)];
  return path === '_id' || schemas.some((schema) => leadsAnIndex(schema, path));
}
