import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { execute as reference, parse, visit, type DocumentNode } from 'graphql';
import { afterEach, expect, it, vi } from 'vitest';
import { execute, type SchemaConfig } from '../../src/index.js';
import { Attempt } from '../../src/runtime/graphql/quick/attempt.js';
import { newId, refTo, resource, serve } from '../support/serve.js';

const [ANN, BOB] = [newId(), newId()];
const attempts = vi.spyOn(Attempt.prototype, 'run');
const quickAnswers = () => attempts.mock.settledResults.filter(({ value }) => value).length;
afterEach(() => void attempts.mockClear());

/** Six notes that each link to the first three. Only the last lacks its required `text`. */
async function serveNotes(config: SchemaConfig = {}, change?: (schema: ReturnType<typeof resource>) => void) {
  const definition = {
    rank: Number,
    team: String,
    text: { type: String, required: true },
    secret: { type: String, mongql: { readers: 'private' } },
    tags: { type: [String], mongql: { nullable: { object: [false, false] } } },
    links: [refTo('Note')],
    user: Object,
  };
  const note = resource('note', definition, { owner: 'user', readers: 'anyone', ...config });
  change?.(note);
  const api = await serve({ Schemas: [note], styles: ['classic', 'compact'] }, 'standalone');
  const ids = Array.from({ length: 6 }, newId).sort();
  const notes = ids.map((_id, rank) => ({
    _id,
    rank,
    team: rank < 3 ? 'red' : 'blue',
    secret: `secret ${rank}`,
    tags: ['a', null],
    links: ids.slice(0, 3),
    user: rank % 2 ? BOB : ANN,
    ...(rank < 5 && { text: 'text' }),
  }));
  await api.collection('Note').insertMany(notes);
  const argsOf = (document: DocumentNode, variableValues = {}, user?: object) => ({
    schema: api.schema,
    document,
    variableValues,
    contextValue: { ...api.models, user },
  });
  return { ...api, argsOf };
}

const asJson = async (result: unknown) => JSON.parse(JSON.stringify(await result));

/** How many of the references still lead to their object, once the garbage is collected. */
async function survivorsOf(references: WeakRef<object>[]) {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  attempts.mockClear();
  for (let round = 0; round < 3; round++) {
    await setImmediate();
    collect();
  }
  return references.filter((each) => each.deref()).length;
}

it('gives each viewer, scope and variable its own answer to one document, all at once', async () => {
  const inTeam = ({ user }: { user?: object | null }) => ({
    team: (user as { team?: string })?.team ?? 'none',
  });
  const { argsOf } = await serveNotes({ scope: { others: inTeam, mixed: inTeam } });
  const document = parse(`query($from: Float!, $tells: Boolean!) {
    notes(where: { rank: { gte: $from } }) { nodes { rank secret @include(if: $tells) } }
  }`);
  const requests = [ANN, BOB].flatMap((id) =>
    ['red', 'blue'].flatMap((team) =>
      [0, 2].flatMap((from) => [true, false].map((tells) => ({ id, team, from, tells }))),
    ),
  );
  const answers = requests.map(({ id, team, from, tells }) =>
    asJson(execute(argsOf(document, { from, tells }, { id, team }))),
  );

  const wanted = requests.map(({ id, team, from, tells }) => {
    const owns = (rank: number) => id === (rank % 2 ? BOB : ANN);
    const ranks = [0, 1, 2, 3, 4, 5].filter(
      (rank) => rank >= from && (owns(rank) || rank < 3 === (team === 'red')),
    );
    const nodes = ranks.map((rank) => ({
      rank,
      ...(tells && { secret: owns(rank) ? `secret ${rank}` : null }),
    }));
    return { data: { notes: { nodes } } };
  });
  expect(await Promise.all(answers)).toEqual(wanted);
  expect(quickAnswers()).toBe(requests.length);
});

it.each([
  ['in the same stretch of work', '{ getAllMixedNotesWhole { links { rank } text } }', 24],
  ['in an earlier one', '{ notes { nodes { links { rank } } edges { node { links { rank } text } } } }', 48],
])('counts a document once when it falls back after serving it %s', async (_when, source, documents) => {
  // The limit is exactly what the query serves.
  const { argsOf, reads } = await serveNotes({ limits: { documents } });
  reads.length = 0;
  const wanted = await asJson(reference(argsOf(parse(source))));
  const readsWanted = reads.splice(0).length;
  expect(await asJson(execute(argsOf(parse(source))))).toEqual(wanted);
  expect(wanted.errors[0].message).toMatch('has no valid "text"');
  expect(attempts.mock.settledResults).toEqual([{ type: 'fulfilled', value: undefined }]);
  expect(reads).toHaveLength(readsWanted);
});

it('lets a null item bubble out of a list that takes none', async () => {
  const { argsOf } = await serveNotes();
  const document = parse('{ notes(first: 1) { nodes { tags } } }');
  const wanted = await asJson(reference(argsOf(document)));
  expect(wanted).toMatchObject({ data: null, errors: [{ path: ['notes', 'nodes', 0, 'tags', 1] }] });
  expect(await asJson(execute(argsOf(document)))).toEqual(wanted);
});

it('leaves the promise of a getter to graphql-js', async () => {
  const { argsOf } = await serveNotes({ virtuals: { slow: { type: 'Int' } } }, (note) => {
    note.virtual('slow').get(() => Promise.resolve(7));
  });
  const result = await asJson(execute(argsOf(parse('{ notes(first: 2) { nodes { slow } } }'))));
  expect(result).toEqual({ data: { notes: { nodes: [{ slow: 7 }, { slow: 7 }] } } });
  expect(quickAnswers()).toBe(0);
});

it('frees the plan of a document that is dropped, and holds no request in one that is kept', async () => {
  const { argsOf } = await serveNotes();
  const source = 'query($where: NoteWhereInput) { notes(where: $where) { nodes { links { rank } } } }';
  /** Nothing of a request is left in the test's own variables. */
  async function run(document: DocumentNode) {
    const args = argsOf(document, { where: { rank: { gte: 1 } } }, { id: ANN });
    const result = await execute(args);
    const nodes: WeakRef<object>[] = [];
    visit(document, { enter: (node) => void nodes.push(new WeakRef(node)) });
    const parts = [args.contextValue, args.contextValue.user!, args.variableValues, result.data!];
    return { nodes, request: parts.map((part) => new WeakRef(part)) };
  }
  const kept = parse(source);
  const [ofKept, ofDropped] = [await run(kept), await run(parse(source))];
  expect(quickAnswers()).toBe(2);

  expect(await survivorsOf([...ofDropped.nodes, ...ofDropped.request, ...ofKept.request])).toBe(0);
  expect(await survivorsOf(ofKept.nodes)).toBe(ofKept.nodes.length);
  expect(await execute(argsOf(kept))).not.toHaveProperty('errors');
});
