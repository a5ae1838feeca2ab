import { setTimeout as sleep } from 'node:timers/promises';
import { recordOf, type Action } from '../../config/vocabulary.js';
import type { Row } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { copyOf } from '../copy-of.js';
import { apiError } from '../errors.js';
import { castId } from '../ids.js';
import type { Permit } from '../policy/policy.js';
import type { Door } from '../request/door.js';
import { asDocument, callOn, storedAt } from '../store/documents.js';
import { readTraitsOf } from '../store/query-middleware.js';
import { WHOLE_DOCUMENTS } from '../store/store.js';
import { withholdUnselected } from '../store/withhold-unselected.js';
import { withEveryConflict } from './conflicts.js';
import { mergeUpdate } from './merge-update.js';
import { storedObject, type Data } from './stored-input.js';

/** One document's write, after its access check. */
export interface DocumentWrite {
  /** Runs the `pre` hook, applies the input and validates. It writes nothing. */
  prepare(): Promise<Row>;
  commit(): Promise<Row>;
  /** Runs the `post` hook, and gives the document to serve. */
  finish(): Promise<Row>;
}

interface Admitted {
  readonly document: Row;
  readonly permit: Permit;
}

type Admit = (door: Door, info: unknown, input: unknown) => Promise<DocumentWrite>;

/** Each time that updates collide one of them wins, so this many may run at once and all succeed. */
const UPDATE_ATTEMPTS = 30;

/** Checks the viewer's access to one document, and gives the write that is left to do. */
export const ADMIT: Readonly<Record<Action, Admit>> = {
  create: admitCreate,
  update: admitUpdate,
  delete: admitDelete,
};

/** The id by which an input names its document. */
export function idIn(door: Door, action: 'update' | 'delete', input: unknown): string {
  return idText(action === 'delete' ? input : ((input as Data)[door.resource.key.name] ?? ''));
}

async function admitCreate(door: Door, info: unknown, input: unknown): Promise<DocumentWrite> {
  const { resource, store, context } = door;
  const data = copyOf(input as Data);
  const permit = await door.policy.authorize({ action: 'create', data, document: undefined });
  let document: Row = {};
  return {
    async prepare(): Promise<Row> {
      await runHook(door, 'precreate', data, info);
      const stored = storedObject(resource.shape, data, '');
      if (resource.isViewer) delete stored._id;
      // The owner comes first, so that defaults and setters can read it.
      const owned =
        resource.owner && !resource.isViewer ? { [resource.owner.path]: door.policy.ownerId } : {};
      document = new store.model({ ...owned, ...stored }) as object as Row;
      assignOwner(door, document);
      if (context.dbSession) asDocument(document).$session(context.dbSession);
      await callOn(document, 'validate');
      return document;
    },
    commit: () => save(door, document),
    async finish(): Promise<Row> {
      await runHook(
        door,
        'postcreate',
        { ...data, [resource.key.name]: idText(storedAt(document, '_id')) },
        info,
      );
      return asRead(door, permit, document);
    },
  };
}

async function admitUpdate(door: Door, info: unknown, input: unknown): Promise<DocumentWrite> {
  const { resource } = door;
  const data = copyOf(input as Data);
  const load = (): Promise<Admitted> => loadForWrite(door, 'update', idIn(door, 'update', input), data);
  let { document, permit } = await load();
  let restore: (() => void) | undefined;
  const apply = async (): Promise<Row> => {
    const mustBeEmpty = mergeUpdate(resource, document, data);
    if (mustBeEmpty.length > 0)
      asDocument(document).$where = { ...asDocument(document).$where, ...recordOf(mustBeEmpty, () => null) };
    restore = withholdUnselected(document);
    await callOn(document, 'validate');
    return document;
  };
  return {
    async prepare(): Promise<Row> {
      await runHook(door, 'preupdate', data, info);
      return apply();
    },
    async commit(): Promise<Row> {
      for (let attempt = 1; ; attempt++) {
        const conditions = asDocument(document).$where;
        try {
          await save(door, document);
          restore?.();
          // A hook or a resolver that saves the document again must not meet these conditions.
          for (const [path, value] of Object.entries({ ...conditions }))
            if (value === null) Reflect.deleteProperty(conditions, path);
          return document;
        } catch (error) {
          if (!isLostRace(error, document)) throw error;
          if (attempt === UPDATE_ATTEMPTS)
            throw apiError('CONFLICT', `This ${resource.name} is being changed by others. Try again.`, []);
        }
        await sleep(Math.random() * attempt * 4);
        ({ document, permit } = await load());
        await apply();
      }
    },
    finish: () => runHook(door, 'postupdate', data, info).then(() => asRead(door, permit, document)),
  };
}

async function admitDelete(door: Door, info: unknown, input: unknown): Promise<DocumentWrite> {
  const id = idIn(door, 'delete', input);
  const { document } = await loadForWrite(door, 'delete', id, undefined);
  return {
    prepare: () => runHook(door, 'predelete', id, info).then(() => document),
    async commit(): Promise<Row> {
      await asDocument(document).deleteOne();
      return document;
    },
    finish: () => runHook(door, 'postdelete', id, info).then(() => document),
  };
}

/** Another person's document is answered exactly as a missing one is. */
async function loadForWrite(
  door: Door,
  action: Action,
  text: string,
  data: Data | undefined,
): Promise<Admitted> {
  const { resource, store, context } = door;
  const id = castId(resource, text);
  const row =
    id === undefined
      ? undefined
      : await store.findOne((await door.policy.writeBound()).and({ _id: { $eq: id } }), {
          ...WHOLE_DOCUMENTS,
          forWrite: true,
        });
  if (!row) throw apiError('NOT_FOUND', `There is no such ${resource.name}.`);
  if (context.dbSession) asDocument(row).$session(context.dbSession);
  return { document: row, permit: await door.policy.authorize({ action, data, document: asDocument(row) }) };
}

function assignOwner({ resource, policy: { ownerId, isSignedIn } }: Door, row: Row): void {
  const { owner, isViewer, name } = resource;
  if (!owner || (isViewer && owner.path === '_id')) return;
  if (!isViewer && isSignedIn && ownerId === undefined) {
    throw new TypeError(
      `The viewer's id does not fit ${name}.${owner.path}, which is of type ${owner.storage.instance}.`,
    );
  }
  const id = isViewer ? storedAt(row, '_id') : ownerId;
  // Not strict, since a model from the context may have been compiled before the path was added.
  if (id !== undefined) callOn(row, 'set', owner.path, id, { strict: false });
}

async function save(door: Door, row: Row): Promise<Row> {
  try {
    await callOn(row, 'save', { validateBeforeSave: false });
    return row;
  } catch (error) {
    throw await withEveryConflict(door, row, error);
  }
}

/** Where `init` middleware decodes what is stored, saving may have left the document encoded. */
async function asRead({ store, context }: Door, permit: Permit, saved: Row): Promise<Row> {
  if (!readTraitsOf(store.model).decodes) return saved;
  const bound = permit.resultBound(storedAt(saved, '_id'));
  const row = await store.findOne(bound, { ...WHOLE_DOCUMENTS, forWrite: true });
  if (row && context.dbSession) asDocument(row).$session(context.dbSession);
  return row ?? saved;
}

/** Whether this document's own save found it changed, as opposed to a save in the user's middleware. */
function isLostRace(error: unknown, row: Row): boolean {
  const { name, message } = Object(error) as Partial<Error>;
  const isRace = name === 'VersionError' || name === 'DocumentNotFoundError';
  return (
    isRace && (callOn(row, 'isModified') === true || message?.includes(idText(storedAt(row, '_id'))) === true)
  );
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
