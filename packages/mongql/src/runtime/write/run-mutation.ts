import type { MutationField } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { EVERYTHING } from '../conditions.js';
import { withoutDriverText } from '../database-errors.js';
import { badInput, limitExceeded } from '../errors.js';
import { readKey } from '../filter/compile-key.js';
import { merged } from '../merged.js';
import { atLeast } from '../read/page-size.js';
import type { Reading } from '../read/resolve-conditions.js';
import type { Budget } from '../request/budget.js';
import type { Door } from '../request/door.js';
import { storedAt } from '../store/documents.js';
import { IDS_ONLY } from '../store/reads.js';
import type { Change, Edit, Written } from './change.js';
import { filterOfIf, filterOfWhere } from './client-filters.js';
import { KeysToIds } from './keys-to-ids.js';
import { locateByKey, locateViewer } from './locate.js';
import { checkBatchSize, withProgress, writeMany, writeMatching, writeOne } from './mutate.js';
import { namedFields } from './named-fields.js';
import { readEdits, withOperands } from './read-edits.js';
import type { Data } from './stored-input.js';
import { upsert } from './upsert.js';

/** One call of a generated mutation. */
export interface MutationCall {
  readonly door: Door;
  readonly mutation: MutationField;
  readonly args: Readonly<Record<string, unknown>>;
  /** For the hooks alone. */
  readonly info: unknown;
  /** It is in `unAuthOpsList`. */
  readonly isOpen: boolean;
  readonly budget: Budget;
  /** Hears how many documents will be served before any is written, since a refusal of the answer would undo nothing. */
  readonly expect: (documents: number) => void;
}

/** Turns the arguments of either style into changes in the classic style's terms, and writes them. */
export async function runMutation(call: MutationCall): Promise<Written[]> {
  try {
    const written = await runStyle(call);
    const { answers } = call.door.store;
    if (!answers.mayDiffer) return written;
    const served: Written[] = [];
    // One at a time, as a transaction demands.
    for (const each of written) served.push({ ...each, row: await answers.asRead(each.row, each.origin) });
    return served;
  } catch (error) {
    throw withoutDriverText(error);
  }
}

function runStyle(call: MutationCall): Promise<Written[]> {
  const { mutation } = call;
  if (mutation.face !== 'compact') return runClassic(call);
  if (mutation.isUpsert) return runUpsert(call).then((written) => [written]);
  if (mutation.action === 'create') return runCreate(call);
  return mutation.target === 'single' ? runByKey(call) : runByWhere(call);
}

async function write(
  { door, mutation, info, isOpen, expect }: MutationCall,
  given: readonly Change[],
): Promise<Written[]> {
  const changes = given.map((change) => merged(change, { isOpen }));
  const [only] = changes;
  expect(changes.length);
  return mutation.target === 'single' && only
    ? [await writeOne(door, info, mutation.action, only)]
    : writeMany(door, info, mutation.action, changes);
}

function inputsOf({ door, mutation, args }: MutationCall): unknown[] {
  const given = args.data ?? args.datas ?? args.id ?? args.ids;
  const inputs = mutation.target === 'single' ? [given] : (given as unknown[]);
  checkBatchSize(door.resource, inputs.length);
  return inputs;
}

function runClassic(call: MutationCall): Promise<Written[]> {
  return write(
    call,
    inputsOf(call).map((input) => ({ input })),
  );
}

async function runCreate(call: MutationCall): Promise<Written[]> {
  const keys = keysFor(call);
  const changes: Change[] = [];
  for (const data of inputsOf(call)) {
    const input = await keys.inObject(call.door.resource.shape, data).catch((error: unknown) => {
      const index = call.mutation.target === 'multi' ? changes.length : undefined;
      throw withProgress(withoutDriverText(error), { index, written: [] });
    });
    changes.push({ input });
  }
  return write(call, changes);
}

async function runUpsert(call: MutationCall): Promise<Written> {
  const { door, args, info, isOpen, expect } = call;
  const key = readKey(door.resource, args.by, 'by');
  expect(1);
  return upsert(door, info, key, await keysFor(call).inObject(door.resource.shape, args.data), isOpen);
}

async function runByKey(call: MutationCall): Promise<Written[]> {
  const { door, mutation, args, budget } = call;
  const { resource } = door;
  const key = mutation.isOfViewer ? undefined : readKey(resource, args.by, 'by');
  const { data, edits } = await valuesOf(call);
  const { id, within } = await (key ? locateByKey(door, mutation.action, key) : locateViewer(door));
  const condition: Change['condition'] = args.if
    ? (sight) => filterOfIf(readingBy(door, budget), resource, args.if, sight)
    : undefined;
  return write(call, [{ input: inputFor(call, id, data), edits, within, condition }]);
}

async function runByWhere(call: MutationCall): Promise<Written[]> {
  const { mutation, args, info, budget, expect } = call;
  const { resource } = call.door;
  const atMost = atLeast(1, 'atMost', args.atMost) ?? 1;
  checkBatchSize(resource, atMost);
  const { data, edits } = await valuesOf(call);
  const named = namedFields(resource, withOperands(data, edits), 'update');
  let expected = 0;
  // Inside the transaction where there is one, so that it writes just what matched at one moment.
  return writeMatching(call.door, info, mutation.action, async (door) => {
    const { writePolicy, store, context } = door;
    const { bound, sights } = await writePolicy.reach(
      mutation.action,
      named,
      args.as as string | null | undefined,
    );
    const filter = await filterOfWhere(readingBy(door, budget), resource, args.where, sights);
    const matching = bound.and(filter);
    // What `post` middleware hides must not count against `atMost`, which would tell of it.
    const served = await store.asServed(matching, resource.settings.limits.related);
    const found = served && (await store.find(served, { order: [['_id', 1]], limit: atMost + 1 }, IDS_ONLY));
    if (!found || found.stored.length > atMost)
      throw limitExceeded(`More than ${atMost} documents match, so none was written.`);
    const { rows } = found;
    expect(Math.max(rows.length - expected, 0));
    expected = Math.max(rows.length, expected);
    const within = context.dbSession?.inTransaction() ? EVERYTHING : matching.filter;
    return rows.map((row) => ({ input: inputFor(call, idText(storedAt(row, '_id')), data), edits, within }));
  });
}

/** What an update is to write. */
async function valuesOf(call: MutationCall): Promise<{ data: Data; edits: Edit[] }> {
  const { door, mutation, args } = call;
  if (mutation.action !== 'update') return { data: {}, edits: [] };
  if (!args.data && !args.edit) throw badInput('An update needs "data" or "edit".');
  const keys = keysFor(call);
  const data = await keys.inObject(door.resource.shape, args.data ?? {});
  return { data, edits: await readEdits(door.resource.shape, args.edit, data, keys) };
}

function inputFor({ door, mutation }: MutationCall, id: string, data: Data): unknown {
  return mutation.action === 'delete' ? id : { [door.resource.key.name]: id, ...data };
}

function keysFor({ door }: MutationCall): KeysToIds {
  return new KeysToIds(door.doors, door.resource.settings.limits.batch);
}

function readingBy({ doors }: Door, budget: Budget): Reading {
  return { links: doors.links, budget, doorTo: (resource) => doors.to(resource) };
}
