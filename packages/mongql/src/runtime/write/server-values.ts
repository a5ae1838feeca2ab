import { fieldsAlong } from '../../model/traverse.js';
import { putAt } from '../members.js';
import type { Door } from '../request/door.js';
import type { Data } from './stored-input.js';

interface ServerValues {
  /** What was added at the top of the data. */
  readonly added: Data;
  /** The id to store unless the hook gives one. A client's is never that, since the hook may take it away. */
  readonly madeId: unknown;
}

/** Puts the new document's `_id` and its owner into the data that `precreate` gets, unless the input has set that. */
export function addServerValues({ resource, policy }: Door, data: Data, setsOwner: boolean): ServerValues {
  const { key, owner, isViewer, shape } = resource;
  const fixedId = !isViewer && owner?.path === '_id' ? policy.ownerId : undefined;
  const chosen = isViewer ? undefined : (fixedId ?? data._id ?? data[key.name] ?? undefined);
  const madeId =
    chosen === undefined
      ? (key.newId ?? (key.defaultSeesDocument ? undefined : key.fallback))?.()
      : undefined;
  const id = chosen ?? madeId;
  const ownerId = isViewer ? id : policy.ownerId;
  const added: Data = id === data._id ? {} : { _id: id };
  if (owner && owner.path !== '_id' && ownerId !== undefined && !setsOwner) {
    const [top = owner.path, ...inner] = fieldsAlong(shape, owner.path)?.map(({ name }) => name) ?? [];
    if (inner.length === 0) added[top] = ownerId;
    else putAt(data, [top, ...inner], ownerId);
  }
  Object.assign(data, added);
  return { added, madeId };
}

/** What the hook left alone is set as ever, so that an `id` of its own is not overruled by the `_id` beside it. */
export function withoutServerValues(data: Data, added: Data | undefined): Data {
  return added
    ? Object.fromEntries(Object.entries(data).filter(([name, value]) => added[name] !== value))
    : data;
}
