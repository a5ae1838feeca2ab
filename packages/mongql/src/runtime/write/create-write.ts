import type { Row } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { copyOf } from '../copy-of.js';
import { merged } from '../merged.js';
import type { Door } from '../request/door.js';
import { callOn, plainCopyOf, valueAt } from '../store/documents.js';
import { hasPrecreate, runHook, type Change, type DocumentWrite, type Written } from './change.js';
import { referenceCheckOf } from './check-references.js';
import { withEveryConflict } from './conflicts.js';
import { namedFields } from './named-fields.js';
import { addServerValues, withoutServerValues } from './server-values.js';
import { storedObject, type Data } from './stored-input.js';

export async function admitCreate(
  door: Door,
  info: unknown,
  { input, isOpen = false }: Change,
): Promise<DocumentWrite> {
  const { resource, store, policy, writePolicy } = door;
  const data = copyOf(input as Data);
  const named = namedFields(resource, input, 'create');
  const attempt = { action: 'create', named, facts: undefined, isOpen } as const;
  const permit = await writePolicy.permit(attempt);
  await writePolicy.authorize(attempt, { data, document: undefined });
  const checkReferences = referenceCheckOf(door, named);
  let { sight } = permit;
  let document: Row = {};
  return {
    async prepare(): Promise<Row> {
      const given = hasPrecreate(door, data) ? addServerValues(door, data, permit.setsOwner) : undefined;
      await runHook(door, 'precreate', data, info);
      const stored = storedObject(resource.shape, withoutServerValues(data, given?.added), '');
      // No input and no hook chooses a viewer's id.
      if (resource.isViewer || stored._id === undefined) stored._id = given?.madeId ?? resource.key.newId?.();
      if (stored._id === undefined) delete stored._id;
      // The owner comes first, so that defaults and setters can read it.
      const path = resource.isViewer ? undefined : resource.owner?.path;
      const owned = path
        ? { [path]: (permit.setsOwner ? valueAt(stored, path) : null) ?? policy.ownerId }
        : {};
      document = store.build(merged(owned, stored));
      if (!permit.setsOwner) assignOwner(door, document);
      await callOn(document, 'validate');
      await checkReferences?.(document);
      sight = await permit.check({
        facts: (tests) => store.judge(plainCopyOf(document), tests),
        isChanged: () => true,
        relyOn: () => undefined,
      });
      return document;
    },
    async commit(): Promise<Row> {
      await withEveryConflict(door, document, store.insert(permit, document));
      return document;
    },
    async finish(): Promise<Written> {
      const id = valueAt(document, '_id');
      const ids = { ...('_id' in data && { _id: id }), [resource.key.name]: idText(id) };
      await runHook(door, 'postcreate', merged(data, ids), info, document);
      const row = (await store.readAgain(permit, id, 'created')) ?? document;
      return { row, sight, origin: { bound: () => permit.resultBound(id) } };
    },
  };
}

function assignOwner({ resource, policy: { ownerId, isSignedIn } }: Door, row: Row): void {
  const { owner, isViewer, name } = resource;
  if (!owner || (isViewer && owner.path === '_id')) return;
  if (!isViewer && isSignedIn && ownerId === undefined) {
    throw new TypeError(
      `The viewer's id does not fit ${name}.${owner.path}, which is of type ${owner.storage.instance}.`,
    );
  }
  const id = isViewer ? valueAt(row, '_id') : ownerId;
  // Not strict, since a model from the context may have been compiled before the path was added.
  if (id !== undefined) callOn(row, 'set', owner.path, id, { strict: false });
}
