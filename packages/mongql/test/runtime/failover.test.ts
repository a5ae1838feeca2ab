import { expect, onTestFinished, test, vi } from 'vitest';
import { startThreeMembers } from '../../../../tools/database/three-members.js';
import type { Context } from '../../src/index.js';
import { serveAt } from '../support/serve-at.js';
import { resource } from '../support/serve.js';

const WRITERS = 4;
const MUTATIONS = {
  createNote: 'mutation ($one: CreateNoteInput!) { createNote(data: $one) { id } }',
  createNotes: 'mutation ($all: [CreateNoteInput!]!) { createNotes(datas: $all) { id } }',
  updateNote: 'mutation ($one: UpdateNoteInput!) { updateNote(data: $one) { id } }',
  updateNotes: 'mutation ($all: [UpdateNoteInput!]!) { updateNotes(datas: $all) { id } }',
  deleteNote: 'mutation ($one: ID!) { deleteNote(id: $one) { id } }',
  deleteNotes: 'mutation ($all: [ID!]!) { deleteNotes(ids: $all) { id } }',
};
const REFUSALS = ['NOT_FOUND', 'CONFLICT', 'BAD_USER_INPUT', 'FORBIDDEN'];

type Api = Awaited<ReturnType<typeof serveAt>>;
type Action = 'create' | 'update' | 'delete';
interface Note {
  id: string;
  history: string[];
}

/** One mutation that was sent, and what its client was told. */
interface Write {
  name: keyof typeof MUTATIONS;
  mark: string;
  size: number;
  /** The documents that it named, or was told that it had made. */
  ids: string[];
  error?: { message: string; extensions?: { code?: string } };
}

function notes(inTransaction: () => Promise<void>) {
  const schema = resource('note', { mark: String, history: { type: [String], mongql: { writable: false } } });
  // A `$set` that lands twice leaves no trace, and this `$push` does.
  schema.pre('save', function () {
    (this.get('history') as unknown[]).push(this.get('mark'));
  });
  schema.static('postupdate', async (_data: unknown, _info: unknown, { dbSession }: Context) => {
    if (dbSession) await inTransaction();
  });
  return schema;
}

/** Clients that write without a pause, each to documents of its own, and never send a mutation again. */
function startWriters(api: Api) {
  const writes: Write[] = [];
  let marks = 0;
  let isStopped = false;

  async function send(action: Action, size: number, ids: string[] = []) {
    const name = `${action}Note${size > 1 ? 's' : ''}` as const;
    const mark = `write ${marks++}`;
    const all = {
      create: Array.from({ length: size }, () => ({ mark })),
      update: ids.map((id) => ({ id, mark })),
      delete: ids,
    }[action];
    const { data, errors } = await api.run(MUTATIONS[name], { all, one: all[0] });
    const answered: string[] = errors ? [] : [data[name]].flat().map(({ id }) => id);
    writes.push({ name, mark, size, ids: action === 'create' ? answered : ids, error: errors?.[0] });
    return answered;
  }

  async function write() {
    while (!isStopped) {
      for (const size of [1, 3]) {
        const kept = await send('create', size);
        if (kept.length > 0) await send('update', size, kept);
        const doomed = await send('create', size);
        if (doomed.length > 0) await send('delete', size, doomed);
      }
    }
  }

  const ended = Promise.all(Array.from({ length: WRITERS }, write));
  return {
    writes,
    async stop() {
      isStopped = true;
      await ended;
    },
    /** Resolves when every kind of mutation has been acknowledged several times more. */
    goOn() {
      const from = writes.length;
      const isBehind = (name: string) =>
        writes.slice(from).filter((each) => each.name === name && !each.error).length < 2 * WRITERS;
      return vi.waitFor(() => expect(Object.keys(MUTATIONS).filter(isBehind)).toEqual([]), 60_000);
    },
  };
}

/** How often a write shows in each of its documents. Once in all of them is whole, and never in any is absent. */
function timesApplied({ name, mark, size, ids }: Write, stored: Note[], doomed: Set<string>) {
  if (name.startsWith('delete')) return ids.map((id) => (stored.some((note) => note.id === id) ? 0 : 1));
  const times = [
    // Whether these are still there is for their delete to answer.
    ...ids.filter((id) => doomed.has(id)).map(() => 1),
    ...stored
      .filter((note) => !doomed.has(note.id) && note.history.includes(mark))
      .map((note) => note.history.filter((each) => each === mark).length),
  ];
  return times.length > 0 ? times : Array<number>(size).fill(0);
}

test('through a step-down and a crash of the primary, each write is there once or, if it failed, not at all', async () => {
  const set = await startThreeMembers(2000);
  onTestFinished(set.stop);
  let interruption: (() => Promise<void>) | undefined;
  const api = await serveAt(
    set.uri,
    notes(async () => {
      const due = interruption;
      interruption = undefined;
      await due?.();
    }),
  );
  const writers = startWriters(api);
  onTestFinished(() => writers.stop());
  await writers.goOn();

  for (const fault of [set.stepDown, set.killPrimary]) {
    // Each fault comes when a multi mutation has written one of its three documents.
    const former = await new Promise((resolve, reject) => {
      interruption = () => fault().then(resolve, reject);
    });
    expect(await set.primary()).not.toBe(former);
    await writers.goOn();
    expect(await api.value('{ getSelfNotesCount }')).toBeGreaterThan(0);
  }
  await writers.stop();

  const { writes } = writers;
  const documents = await api.collection.find().sort({ _id: 1 }).toArray();
  const stored = documents.map(({ _id, history }) => ({ id: String(_id), history }));
  expect(await api.value('{ getSelfNotesWhole { id history } }')).toEqual(stored);

  // No writer has a rival, so a refusal would mean that an earlier write was lost, or that this one ran twice.
  expect(writes.filter(({ error }) => REFUSALS.includes(error?.extensions?.code ?? ''))).toEqual([]);
  const doomed = new Set(writes.flatMap(({ name, ids }) => (name.startsWith('delete') ? ids : [])));
  const wrong = writes
    .map((write) => ({ ...write, times: timesApplied(write, stored, doomed) }))
    .filter(({ size, times, error }) => {
      const isWhole = times.length === size && times.every((count) => count === 1);
      return !isWhole && !(error && times.every((count) => count === 0));
    });
  expect(wrong).toEqual([]);
}, 180_000);
