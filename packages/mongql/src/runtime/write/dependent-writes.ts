import { isDeepStrictEqual } from 'node:util';
import { GraphQLError } from 'graphql';
import type { OnDelete } from '../../config/vocabulary.js';
import type { DeleteRule, Resource } from '../../model/resource.js';
import { chooserPathOf, topKey } from '../../model/traverse.js';
import { variantMember } from '../../naming/generated-names.js';
import { idText } from '../../scalars/plain-value.js';
import { copyOf } from '../copy-of.js';
import { apiError } from '../errors.js';
import { isExactly } from '../ids.js';
import { putAt } from '../members.js';
import type { Door } from '../request/door.js';
import { asDocument, plainCopyOf } from '../store/documents.js';
import { factsOf } from '../store/facts.js';
import { fieldsIn, variantOf } from '../store/variant-of.js';
import type { Admitted } from './admit-stored.js';
import { runHook, type Steps } from './change.js';
import { untilWritten } from './contention.js';
import { findDependents, holdsIn, type Documents, type Hold } from './find-dependents.js';
import { inputOf } from './input-of.js';
import { mergeUpdate } from './merge-update.js';
import { clearedValue, type Data } from './stored-input.js';
import { explainWriteError } from './write-errors.js';

export type DependentWrite = Steps<void, void>;

interface Holder extends Admitted {
  readonly holds: readonly (Hold & { readonly rule: DeleteRule })[];
}

/** The writes that `onDelete` adds to a delete. They have the server's authority, and run the holders' hooks. */
export async function dependentWrites(
  door: Door,
  info: unknown,
  ids: readonly unknown[],
): Promise<DependentWrite[]> {
  const { doomed, cascaded, unset } = await findDependents(door, ids);
  const writes = [
    ...cascaded.map(([holder, id]) => [holder, cascade(door.doors.to(holder), info, id, doomed)] as const),
    ...unset.map(([holder, id]) => [holder, clear(door.doors.to(holder), info, id, doomed)] as const),
  ];
  return writes.map(([holder, write]) => {
    const masked = (error: unknown): never => {
      throw withoutHolderValues(error, holder, door.resource);
    };
    return {
      prepare: () => write.prepare().catch(masked),
      commit: () => write.commit().catch(masked),
      finish: () => write.finish().catch(masked),
    };
  });
}

function cascade(door: Door, info: unknown, id: unknown, doomed: Documents): DependentWrite {
  let holder: Holder | undefined;
  const load = async (): Promise<void> => void (holder = await loadHolder(door, id, 'cascade', doomed));
  return {
    async prepare(): Promise<void> {
      await load();
      if (holder) await runHook(door, 'predelete', idText(id), info, holder.loaded.stored);
    },
    commit: () => untilWritten(door, async () => holder?.loaded.delete(holder.permit) ?? true, load),
    async finish(): Promise<void> {
      if (holder) await runHook(door, 'postdelete', idText(id), info, holder.loaded.stored);
    },
  };
}

function clear(door: Door, info: unknown, id: unknown, doomed: Documents): DependentWrite {
  const { resource } = door;
  let holder: Holder | undefined;
  let data: Data = {};
  let ofHook: Data = {};
  const load = async (): Promise<void> => {
    holder = await loadHolder(door, id, 'unset', doomed);
    if (!holder) return;
    const { loaded, holds } = holder;
    for (const { path, left, rule } of holds) {
      if (left) loaded.setStoredItems(path, left);
      else loaded.set(loaded.document, path, clearedValue(rule.field));
      asDocument(loaded.document).markModified(path);
    }
  };
  const settle = async (): Promise<void> => {
    if (holder) mergeUpdate(resource, holder.loaded, ofHook, holder.permit);
    // A fault that the holder had before must not keep its target from being deleted.
    await holder?.loaded.validate({ validateModifiedOnly: true });
  };
  return {
    async prepare(): Promise<void> {
      await load();
      if (!holder) return;
      const shown = dataOf(resource, holder);
      await runHook(door, 'preupdate', (data = copyOf(shown)), info, holder.loaded.stored);
      ofHook = Object.fromEntries(
        Object.entries(data).filter(([name, value]) => !isDeepStrictEqual(value, shown[name])),
      );
      await settle();
    },
    commit: () =>
      untilWritten(
        door,
        async () => holder?.loaded.save(holder.permit) ?? true,
        () => load().then(settle),
      ),
    async finish(): Promise<void> {
      if (holder) await runHook(door, 'postupdate', data, info, holder.loaded.stored);
    },
  };
}

/** Nothing where the document is gone, or no longer refers to a doomed one. The write holds only while it does. */
async function loadHolder(
  door: Door,
  id: unknown,
  kind: OnDelete,
  doomed: Documents,
): Promise<Holder | undefined> {
  const { resource, writePolicy, store, doors } = door;
  const loaded = await store.load(writePolicy.serverBound.and({ _id: isExactly(id) }), {
    paths: [],
    tests: [],
  });
  if (!loaded) return undefined;
  const holds = resource.deleteRules
    .filter(({ field }) => field.onDelete === kind)
    .flatMap((rule) =>
      holdsIn(resource, rule, loaded.stored, doomed, doors.links).map((hold) => ({ ...hold, rule })),
    );
  for (const { rule } of holds)
    for (const path of [rule.path, chooserPathOf(rule) ?? []].flat()) loaded.relyOn(path);
  return holds.length > 0
    ? { loaded, holds, permit: writePolicy.serverPermit(factsOf(loaded.stored)) }
    : undefined;
}

/** The update as the classic style would give it. */
function dataOf({ shape, key }: Resource, { loaded, holds }: Holder): Data {
  const data: Data = { [key.name]: idText(loaded.stored._id) };
  const values = plainCopyOf(loaded.document);
  const variant = variantOf(shape, loaded.stored);
  for (const field of fieldsIn(shape, loaded.stored)) {
    if (!holds.some(({ path }) => topKey(path) === field.key)) continue;
    const value = inputOf(field.type, values[field.key]);
    const steps = variant?.fields.includes(field) ? [variantMember(variant.name), field.name] : [field.name];
    putAt(data, steps, value);
    for (const { path, left } of holds) {
      const names = left || !path.startsWith(`${field.key}.`) ? undefined : namesAlong(field, path);
      if (names) putAt(data, [...steps, ...names], null);
    }
  }
  return data;
}

/** The names below a field along a stored path, unless it leads through a list. */
function namesAlong(top: DeleteRule['field'], path: string): string[] | undefined {
  const names: string[] = [];
  let field: DeleteRule['field'] | undefined = top;
  for (const key of path.split('.').slice(1)) {
    field =
      field.type.kind === 'object' ? field.type.shape.fields.find((each) => each.key === key) : undefined;
    if (!field) return undefined;
    names.push(field.name);
  }
  return names;
}

/** What a validator or an index says of a holder is not for a viewer who may not read it. A hook's own error stays. */
function withoutHolderValues(error: unknown, holder: Resource, deleted: Resource): unknown {
  const explained = explainWriteError(error, holder);
  if (explained === error || !(explained instanceof GraphQLError) || !explained.extensions.fields)
    return explained;
  const message = `This ${deleted.name} cannot be deleted, since a document that refers to it could not be changed.`;
  return Object.assign(apiError('CONFLICT', message, []), { cause: error });
}
