import { setTimeout as sleep } from 'node:timers/promises';
import type { Filter } from '../../config/options.js';
import type { Action } from '../../config/vocabulary.js';
import type { Row } from '../../model/resource.js';
import type { Sight } from '../../model/sight.js';
import { idText } from '../../scalars/plain-value.js';
import { EVERYTHING } from '../conditions.js';
import { copyOf } from '../copy-of.js';
import { apiError, notFound } from '../errors.js';
import { hasId } from '../ids.js';
import type { Attempt, Permit } from '../policy/permit.js';
import type { Door } from '../request/door.js';
import { asDocument, callOn, plainCopyOf, valueAt } from '../store/documents.js';
import { factsOf } from '../store/facts.js';
import type { LoadedDocument } from '../store/loaded-document.js';
import { givenUnseen } from './added-references.js';
import { referenceCheckOf } from './check-references.js';
import { withEveryConflict } from './conflicts.js';
import { mergeUpdate } from './merge-update.js';
import { namedFields } from './named-fields.js';
import { addServerValues, withoutServerValues } from './server-values.js';
import { storedObject, type Data } from './stored-input.js';

/** What is asked of one document. */
export interface Change {
  /** The data in the classic style, or for a delete the id. */
  readonly input: unknown;
  /** What the stored document must match, beside its id. */
  readonly within?: Filter;
  /** Its mutation is in `unAuthOpsList`. */
  readonly isOpen?: boolean;
}

/** A document to serve after its write, with how the writer reads it. */
export interface Written {
  readonly row: Row;
  readonly sight: Sight;
}

/** One document's write, after its access check. */
export interface DocumentWrite {
  /** Runs the `pre` hook, applies the input and validates. It writes nothing. */
  prepare(): Promise<Row>;
  commit(): Promise<Row>;
  /** Runs the `post` hook, and gives the document to serve. */
  finish(): Promise<Written>;
}

/** A stored document that the viewer may write, as long as it stays so. */
interface Admitted {
  readonly loaded: LoadedDocument;
  readonly permit: Permit;
}

/** `info` is for the hooks alone. */
type Admit = (door: Door, info: unknown, change: Change) => Promise<DocumentWrite>;

/** Each time that writes collide one of them wins, so this many may run at once and all succeed. */
const ATTEMPTS = 30;

/** Checks the viewer's access to one document, and gives the write that is left to do. */
export const ADMIT: Readonly<Record<Action, Admit>> = {
  create: admitCreate,
  update: admitUpdate,
  delete: admitDelete,
};

/** The id by which an input names its document. */
export function idIn({ resource }: Door, action: 'update' | 'delete', input: unknown): string {
  return idText((action === 'delete' ? input : (input as Data)[resource.key.name]) ?? '');
}

async function admitCreate(
  door: Door,
  info: unknown,
  { input, isOpen = false }: Change,
): Promise<DocumentWrite> {
  const { resource, store, policy } = door;
  const data = copyOf(input as Data);
  const named = namedFields(resource, input, 'create');
  const permit = await policy.permit(
    { action: 'create', named, facts: undefined, isOpen },
    { data, document: undefined },
  );
  const checkReferences = referenceCheckOf(door, named);
  let { sight } = permit;
  let document: Row = {};
  return {
    async prepare(): Promise<Row> {
      const given = 'precreate' in store.model ? addServerValues(door, data, permit.setsOwner) : undefined;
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
      document = store.build({ ...owned, ...stored });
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
      await runHook(door, 'postcreate', { ...data, ...ids }, info);
      return { row: (await store.readAgain(permit, id, 'created')) ?? document, sight };
    },
  };
}

async function admitUpdate(door: Door, info: unknown, change: Change): Promise<DocumentWrite> {
  const { input } = change;
  const named = namedFields(door.resource, input, 'update');
  const data = copyOf(input as Data);
  const admit = (): Promise<Admitted> => admitStored(door, { action: 'update', named }, change, data);
  let { loaded, permit } = await admit();
  const checkReferences = referenceCheckOf(door, named);
  let { sight } = permit;
  const apply = async (): Promise<Row> => {
    mergeUpdate(door.resource, loaded, data, permit);
    await loaded.validate();
    await checkReferences?.(loaded.document, loaded, givenUnseen(input, named, permit.sight));
    sight = await permit.check({
      facts: (tests) => door.store.judge(loaded.result(), tests),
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
      );
      return loaded.document;
    },
    async finish(): Promise<Written> {
      await runHook(door, 'postupdate', data, info);
      return {
        row: (await door.store.readAgain(permit, loaded.stored._id, 'updated')) ?? loaded.document,
        sight,
      };
    },
  };
}

async function admitDelete(door: Door, info: unknown, change: Change): Promise<DocumentWrite> {
  const id = idIn(door, 'delete', change.input);
  const admit = (): Promise<Admitted> =>
    admitStored(door, { action: 'delete', named: [] }, change, undefined);
  let { loaded, permit } = await admit();
  return {
    prepare: () => runHook(door, 'predelete', id, info).then(() => loaded.document),
    async commit(): Promise<Row> {
      await untilWritten(
        door,
        () => loaded.delete(permit),
        async () => void ({ loaded, permit } = await admit()),
      );
      return loaded.document;
    },
    finish: () =>
      runHook(door, 'postdelete', id, info).then(() => ({ row: loaded.served, sight: permit.sight })),
  };
}

async function admitStored(
  door: Door,
  { action, named }: Pick<Attempt, 'named'> & { readonly action: 'update' | 'delete' },
  { input, within = EVERYTHING }: Change,
  data: Data | undefined,
): Promise<Admitted> {
  const { resource, store, policy } = door;
  const bound = (await policy.writeBound(action)).and(hasId(resource, idIn(door, action, input)), within);
  const loaded = await store.load(bound, (await policy.standing()).questions);
  if (!loaded) throw notFound(resource.name);
  loaded.require(within);
  const attempt = { action, named, facts: factsOf(loaded.stored), isOpen: false };
  const authorize = (): Promise<Permit> =>
    policy.permit(attempt, { data, document: asDocument(loaded.document) });
  return {
    loaded,
    permit: await (resource.settings.authorize ? loaded.relyingOnReads(authorize) : authorize()),
  };
}

/** A write that matched nothing has lost a race. `startAgain` reads the document anew, and may find it out of reach. */
async function untilWritten(
  { resource }: Door,
  write: () => Promise<boolean>,
  startAgain: () => Promise<void>,
): Promise<void> {
  for (let attempt = 1; !(await write()); attempt++) {
    if (attempt === ATTEMPTS)
      throw apiError('CONFLICT', `This ${resource.name} is being changed by others. Try again.`, []);
    await sleep(Math.random() * attempt * 4);
    await startAgain();
  }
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

async function runHook(
  { store, context }: Door,
  name: string,
  subject: unknown,
  info: unknown,
): Promise<void> {
  const hook = (store.model as unknown as Record<string, unknown>)[name];
  if (typeof hook === 'function') await hook.call(store.model, subject, info, context);
}
