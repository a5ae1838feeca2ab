import { isNonNullType, type GraphQLResolveInfo } from 'graphql';
import type { Field, Row } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { documentsIn } from '../read/link-loader.js';
import { isHydrated, rootOf } from '../store/documents.js';
import type { Plan } from './plan.js';
import type { ObjectEntry } from './type-index.js';

/** On a lean embedded object: the `_id` of the document that holds it. */
const ROOT_ID = Symbol('root id');

const reported = new WeakSet<Field>();

/** Lets the objects in a value name their document, should one of them lack a required value. */
export function noteRootId<Value>({ shape }: ObjectEntry, parent: Row, value: Value): Value {
  const id = shape.kind === 'document' ? parent._id : rootIdOf(parent);
  for (const object of documentsIn(value)) if (!isHydrated(object)) Reflect.set(object, ROOT_ID, id);
  return value;
}

/**
 * What a non-null field gives when its document has no value. GraphQL's own error names no document, so nobody could
 * mend it. The error is a plain one, which servers log, and the first of its field is a process warning as well.
 */
export function missingValue(
  entry: ObjectEntry,
  field: Field,
  parent: Row,
  info: GraphQLResolveInfo,
  { mayWaitBelow }: Plan,
): Promise<null> | null {
  if (!isNonNullType(info.returnType)) return null;
  const id = entry.shape.kind === 'document' ? parent._id : rootIdOf(parent);
  const subject =
    id === undefined || id === null ? `A ${entry.resource.name}` : `${entry.resource.name} ${idText(id)}`;
  const message =
    `Cannot return null for non-nullable field ${info.parentType.name}.${info.fieldName}: ${subject} has no valid ` +
    `"${field.path}". Store a value there, give the path a default, or set "nullable: { object: [true] }" on it.`;
  if (!reported.has(field)) process.emitWarning(message, 'MongqlWarning');
  reported.add(field);
  // A throw and a rejection must not meet in one list, for the reason that `rejectingOnThrow` gives. A scalar throws.
  if (!mayWaitBelow) throw new Error(message);
  return Promise.reject(new Error(message));
}

function rootIdOf(object: Row): unknown {
  return isHydrated(object) ? rootOf(object)._id : object[ROOT_ID];
}
