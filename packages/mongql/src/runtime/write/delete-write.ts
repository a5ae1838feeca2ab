import type { Row } from '../../model/resource.js';
import type { Door } from '../request/door.js';
import { admitStored } from './admit-stored.js';
import { idIn, runHook, type Change, type DocumentWrite } from './change.js';
import { untilWritten } from './contention.js';

export async function admitDelete(door: Door, info: unknown, change: Change): Promise<DocumentWrite> {
  const id = idIn(door, 'delete', change.input);
  let { loaded, permit } = await admitStored(door, 'delete', change);
  return {
    deletes: loaded.stored._id,
    prepare: () => runHook(door, 'predelete', id, info, loaded.stored).then(() => loaded.document),
    async commit(): Promise<Row> {
      await untilWritten(
        door,
        () => loaded.delete(permit),
        async () => void ({ loaded, permit } = await admitStored(door, 'delete', change)),
      );
      return loaded.document;
    },
    finish: () =>
      runHook(door, 'postdelete', id, info, loaded.stored).then(() => ({
        row: loaded.served,
        sight: permit.sight,
        origin: { last: loaded.stored },
      })),
  };
}
