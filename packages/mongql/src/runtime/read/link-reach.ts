import { OWNER } from '../../config/vocabulary.js';
import { relationViews } from '../../model/links.js';
import { isWithheld } from '../../model/querying.js';
import type { Field, RelationType, Resource } from '../../model/resource.js';
import { fieldsAlong } from '../../model/traverse.js';
import type { Reach } from '../policy/reach.js';

/** The documents that a relation may show: those whose foreign field the viewer can read. */
export function reachOfRelation(type: RelationType, target: Resource): Reach {
  const fields = fieldsAlong(target.shape, type.foreignField) ?? [];
  // A join by a credential would tell who holds the same one.
  const views = relationViews(type, target).filter((view) => !fields.some((each) => isWithheld(each, view)));
  return { views, roles: rolesReading(fields, type.foreignField === target.owner?.path) };
}

/** Finding a document through a relation tells its foreign field. Its owner learns nothing new from the owner path. */
function rolesReading(foreignFields: readonly Field[], isOwnerPath: boolean): (readonly string[])[] {
  if (foreignFields.length === 0) return [[OWNER]];
  const lists = foreignFields.map(({ views, readRoles }) => (views.self ? readRoles : []));
  return lists.filter((list) => list !== undefined).map((list) => (isOwnerPath ? [...list, OWNER] : list));
}
