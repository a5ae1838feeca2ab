import { isDeepStrictEqual } from 'node:util';
import type { Row } from '../../model/resource.js';
import { copyOf } from '../copy-of.js';
import type { Door } from '../request/door.js';
import { givenUnseen } from './added-references.js';
import { admitStored, type Admitted } from './admit-stored.js';
import { runHook, type Change, type DocumentWrite, type Edit, type Written } from './change.js';
import { referenceCheckOf } from './check-references.js';
import { withEveryConflict } from './conflicts.js';
import { untilWritten } from './contention.js';
import { outcomeOf, type Outcome } from './edit-outcome.js';
import { memberAt, putAt } from './input-paths.js';
import { mergeUpdate } from './merge-update.js';
import { namedFields } from './named-fields.js';
import { withOperands } from './read-edits.js';
import type { Data } from './stored-input.js';

/**
 * An edit is the value that it makes of the document as it was read, so hooks, setters and validators meet it as any
 * other. It is worked out again whenever another write has changed that value first.
 */
export async function admitUpdate(door: Door, info: unknown, change: Change): Promise<DocumentWrite> {
  const { resource, store } = door;
  const { input, edits = [] } = change;
  const named = namedFields(resource, withOperands(input as Data, edits), 'update');
  const data = copyOf(input as Data);
  const outcomes = new Map<Edit, Outcome>();
  // Where the user's code has put another value in place of an edit's, that value stands.
  const isStanding = (edit: Edit): boolean =>
    !outcomes.has(edit) || isDeepStrictEqual(memberAt(data, edit.steps), outcomes.get(edit)?.value);
  const admit = (): Promise<Admitted> =>
    admitStored(door, 'update', change, named, (admitted) => {
      for (const edit of edits.filter(isStanding)) {
        const outcome = outcomeOf(edit, admitted, resource);
        outcomes.set(edit, outcome);
        putAt(data, edit.steps, copyOf(outcome.value));
      }
      return data;
    });
  let { loaded, permit } = await admit();
  const checkReferences = referenceCheckOf(door, named);
  let { sight } = permit;
  const apply = async (): Promise<Row> => {
    const merged = edits.length > 0 ? copyOf(data) : data;
    for (const edit of edits.filter(isStanding))
      if (outcomes.get(edit)?.inPlace?.()) putAt(merged, edit.steps, undefined);
    mergeUpdate(resource, loaded, merged, permit);
    await loaded.validate();
    await checkReferences?.(loaded.document, loaded, givenUnseen(input, named, permit.sight));
    sight = await permit.check({
      facts: (tests) => store.judge(loaded.result(), tests),
      isChanged: (key) => loaded.isChanged(key),
      relyOn: (key) => loaded.relyOn(key),
    });
    return loaded.document;
  };
  return {
    async prepare(): Promise<Row> {
      await runHook(door, 'preupdate', data, info);
      return apply();
    },
    async commit(): Promise<Row> {
      await untilWritten(
        door,
        () => withEveryConflict(door, loaded.document, loaded.save(permit)),
        async () => {
          ({ loaded, permit } = await admit());
          await apply();
        },
        edits.length > 0,
      );
      return loaded.document;
    },
    async finish(): Promise<Written> {
      await runHook(door, 'postupdate', data, info);
      return { row: (await store.readAgain(permit, loaded.stored._id, 'updated')) ?? loaded.document, sight };
    },
  };
}
