import { isDeepStrictEqual } from 'node:util';
import type { Row } from '../../model/resource.js';
import { copyOf } from '../copy-of.js';
import { memberAt, putAt } from '../members.js';
import type { Door } from '../request/door.js';
import { admitStored, type Admitted } from './admit-stored.js';
import { runHook, type Change, type DocumentWrite, type Written } from './change.js';
import { referenceCheckOf } from './check-references.js';
import { withEveryConflict } from './conflicts.js';
import { untilWritten } from './contention.js';
import { outcomeOf, type Outcome } from './edit-outcome.js';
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
  let data = copyOf(input as Data);
  let outcomes: readonly Outcome[] = [];
  let hasHookRun = false;
  const inputWith = (member: 'value' | 'given'): Data => {
    const whole = copyOf(input as Data);
    for (const outcome of outcomes) putAt(whole, outcome.steps, copyOf(outcome[member]));
    return whole;
  };
  const admit = (): Promise<Admitted> =>
    admitStored(door, 'update', change, named, (admitted) => {
      const before = outcomes;
      outcomes = edits.map((edit) => outcomeOf(edit, admitted, resource));
      // What `preupdate` has allowed or derived does not hold for other values.
      if (outcomes.some(({ value }, index) => !isDeepStrictEqual(value, before[index]?.value))) {
        data = inputWith('value');
        hasHookRun = false;
      }
      return data;
    });
  let { loaded, permit } = await admit();
  const checkReferences = referenceCheckOf(door, named);
  let { sight } = permit;
  const apply = async (): Promise<Row> => {
    if (!hasHookRun) await runHook(door, 'preupdate', data, info, loaded.stored);
    hasHookRun = true;
    const merged = edits.length > 0 ? copyOf(data) : data;
    // Where the user's code has put another value in place of an edit's, that value stands.
    for (const { steps, value, inPlace } of outcomes)
      if (isDeepStrictEqual(memberAt(data, steps), value) && inPlace?.()) putAt(merged, steps, undefined);
    mergeUpdate(resource, loaded, merged, permit);
    await loaded.validate();
    await checkReferences?.(loaded.document, { loaded, sight: permit.sight, input: inputWith('given') });
    sight = await permit.check({
      facts: (tests) => store.judge(loaded.result(), tests),
      isChanged: (key) => loaded.isChanged(key),
      relyOn: (key) => loaded.relyOn(key),
    });
    return loaded.document;
  };
  return {
    prepare: apply,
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
      await runHook(door, 'postupdate', data, info, loaded.stored);
      const { _id } = loaded.stored;
      const row = (await store.readAgain(permit, _id, 'updated')) ?? loaded.document;
      return { row, sight, origin: { bound: () => permit.resultBound(_id) } };
    },
  };
}
