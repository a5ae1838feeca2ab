import { isRecord } from '../../config/vocabulary.js';
import { fieldsAlong } from '../../model/traverse.js';
import type { Door } from '../request/door.js';
import type { Data } from './stored-input.js';

/** Puts the new document's `_id` and its owner into the data that `precreate` gets, and gives what was added at its top. */
export function addServerValues({ resource, policy }: Door, data: Data): Data {
  const { key, owner, isViewer, shape } = resource;
  const chosen = isViewer ? undefined : (data[key.name] ?? data._id);
  const id = chosen ?? (key.newId ?? (key.defaultSeesDocument ? undefined : key.fallback))?.();
  const ownerId = isViewer ? id : policy.ownerId;
  const added: Data = id === undefined ? {} : { _id: id };
  if (owner && owner.path !== '_id' && ownerId !== undefined) {
    const [top = owner.path, ...inner] = fieldsAlong(shape, owner.path)?.map(({ name }) => name) ?? [];
    if (inner.length === 0) added[top] = ownerId;
    else putAt(data, [top, ...inner], ownerId);
  }
  Object.assign(data, added);
  return added;
}

/** What the hook left alone is set as ever, so that an `id` of its own is not overruled by the `_id` beside it. */
export function withoutServerValues(data: Data, added: Data | undefined): Data {
  return added
    ? Object.fromEntries(Object.entries(data).filter(([name, value]) => added[name] !== value))
    : data;
}

function putAt(object: Data, [name = '', ...rest]: readonly string[], value: unknown): void {
  if (rest.length === 0) object[name] = value;
  else putAt((object[name] = isRecord(object[name]) ? object[name] : {}), rest, value);
}
