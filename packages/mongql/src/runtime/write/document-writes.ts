import { setTimeout as sleep } from 'node:timers/promises';
import type { GraphQLResolveInfo } from 'graphql';
import { recordOf, type Action } from '../../config/vocabulary.js';
import { asDocument, callOn, storedAt } from '../../model/documents.js';
import { readTraitsOf } from '../../model/query-middleware.js';
import type { Row } from '../../model/resource.js';
import { withholdUnselected } from '../../model/withhold-unselected.js';
import { idText } from '../../scalars/plain-value.js';
import { apiError } from '../errors.js';
import { allOf } from '../filter/conditions.js';
import { castId } from '../read/references.js';
import type { Rules } from '../rules.js';
import { WHOLE_DOCUMENTS } from '../store.js';
import { withEveryConflict } from './conflicts.js';
import { mergeUpdate } from './merge-update.js';
import { copyOf, storedObject, type Data } from './stored-input.js';

/** One document's write, after its access check. */
export interface DocumentWrite {
  /** Runs the `pre` hook, applies the input and validates. It writes nothing. */
  prepare(): Promise<Row>;
  commit(): Promise<Row>;
  /** Runs the `post` hook, and gives the document to serve. */
  finish(): Promise<Row>;
}

type Admit = (rules: Rules, info: GraphQLResolveInfo, input: unknown) => Promise<DocumentWrite>;

/** Each time that updates collide one of them wins, so this many may run at once and all succeed. */
const UPDATE_ATTEMPTS = 30;

/** Checks the viewer's access to one document, and gives the write that is left to do. */
export const ADMIT: Readonly<Record<Action, Admit>> = {
  create: admitCreate,
  update: admitUpdate,
  delete: admitDelete,
};

/** The id by which an input names its document. */
export function idIn(rules: Rules, action: 'update' | 'delete', input: unknown): string {
  return idText(action === 'delete' ? input : ((input as Data)[rules.resource.key.name] ?? ''));
}

async function admitCreate(rules: Rules, info: GraphQLResolveInfo, input: unknown): Promise<DocumentWrite> {
  const { resource, store, context } = rules;
  const data = copyOf(input as Data);
  await rules.authorize({ action: 'create', data, document: undefined });
  let document: Row = {};
  return {
    async prepare(): Promise<Row> {
      await runHook(rules, 'precreate', data, info);
      const stored = storedObject(resource.shape, data, '');
      if (resource.isViewer) delete stored._id;
      // The owner comes first, so that defaults and setters can read it.
      const owned = resource.owner && !resource.isViewer ? { [resource.owner.path]: rules.ownerId } : {};
      document = new store.model({ ...owned, ...stored }) as object as Row;
      assignOwner(rules, document);
      if (context.dbSession) asDocument(document).$session(context.dbSession);
      await callOn(document, 'validate');
      return document;
    },
    commit: () => save(rules, document),
    async finish(): Promise<Row> {
      await runHook(
        rules,
        'postcreate',
        { ...data, [resource.key.name]: idText(storedAt(document, '_id')) },
        info,
      );
      return asRead(rules, document);
    },
  };
}

async function admitUpdate(rules: Rules, info: GraphQLResolveInfo, input: unknown): Promise<DocumentWrite> {
  const { resource } = rules;
  const data = copyOf(input as Data);
  const load = (): Promise<Row> => loadForWrite(rules, 'update', idIn(rules, 'update', input), data);
  let document = await load();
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
      await runHook(rules, 'preupdate', data, info);
      return apply();
    },
    async commit(): Promise<Row> {
      for (let attempt = 1; ; attempt++) {
        const conditions = asDocument(document).$where;
        try {
          await save(rules, document);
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
        document = await load();
        await apply();
      }
    },
    finish: () => runHook(rules, 'postupdate', data, info).then(() => asRead(rules, document)),
  };
}

async function admitDelete(rules: Rules, info: GraphQLResolveInfo, input: unknown): Promise<DocumentWrite> {
  const id = idIn(rules, 'delete', input);
  const document = await loadForWrite(rules, 'delete', id, undefined);
  return {
    prepare: () => runHook(rules, 'predelete', id, info).then(() => document),
    async commit(): Promise<Row> {
      await asDocument(document).deleteOne();
      return document;
    },
    finish: () => runHook(rules, 'postdelete', id, info).then(() => document),
  };
}

/** Another person's document is answered exactly as a missing one is. */
async function loadForWrite(
  rules: Rules,
  action: Action,
  text: string,
  data: Data | undefined,
): Promise<Row> {
  const { resource, store, context } = rules;
  const id = castId(resource, text);
  const row =
    id === undefined
      ? undefined
      : await store.findOne(allOf({ _id: { $eq: id } }, await rules.writeBound()), {
          ...WHOLE_DOCUMENTS,
          forWrite: true,
        });
  if (!row) throw apiError('NOT_FOUND', `There is no such ${resource.name}.`);
  if (context.dbSession) asDocument(row).$session(context.dbSession);
  await rules.authorize({ action, data, document: asDocument(row) });
  return row;
}

function assignOwner({ resource, ownerId, isSignedIn }: Rules, row: Row): void {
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

async function save(rules: Rules, row: Row): Promise<Row> {
  try {
    await callOn(row, 'save', { validateBeforeSave: false });
    return row;
  } catch (error) {
    throw await withEveryConflict(rules, row, error);
  }
}

/** Where `init` middleware decodes what is stored, saving may have left the document encoded. */
async function asRead({ store, context }: Rules, saved: Row): Promise<Row> {
  if (!readTraitsOf(store.model).decodes) return saved;
  const filter = { _id: { $eq: storedAt(saved, '_id') } };
  const row = await store.findOne(filter, { ...WHOLE_DOCUMENTS, forWrite: true });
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
  { store, context }: Rules,
  name: string,
  subject: unknown,
  info: GraphQLResolveInfo,
): Promise<void> {
  const hook = (store.model as unknown as Record<string, unknown>)[name];
  if (typeof hook === 'function') await hook.call(store.model, subject, info, context);
}
