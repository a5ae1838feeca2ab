import mongoose from 'mongoose';
import { expect, it } from 'vitest';
import { generated } from '../support/inspect.js';
import { serveMagazine } from '../support/magazine.js';
import { admin, ann, bob, databaseForPeople, type Person } from '../support/people.js';
import { resource } from '../support/serve.js';
import { CASELESS } from './items.js';

const servePeople = databaseForPeople();
const PRIVATE = { type: String, mongql: { readers: 'private' } };
const UNSELECTED = { type: String, select: false };
const titles = ({ nodes }: { nodes: { title: string }[] }) => nodes.map(({ title }) => title);

function noteSchema(definition: object, index: object, indexOptions: object = {}, options: object = {}) {
  return resource('note', { title: String, ...definition }, { stats: true }, options).index(
    index as never,
    indexOptions,
  );
}

/** Builds the schema's text index, or else `built`. */
async function serveNotes(schema: mongoose.Schema, built?: object) {
  const api = await servePeople({ Schemas: [schema], styles: ['compact'], readers: 'anyone' });
  const [[keys, options]] = schema.indexes();
  await api.add('Note', {});
  await api.collection('Note').dropIndexes();
  await api.collection('Note').createIndex(built ?? keys, options);
  const source = (args: string) => `{ notes(${args}) { nodes { title } } }`;
  return {
    ...api,
    find: async (args: string, person?: Person) => titles(await api.as(person).value(source(args))),
    outcome: (args: string, person?: Person) => api.as(person).outcome(source(args)),
  };
}

it('gives the best match first, among the documents that the viewer reads', async () => {
  const { value, error, ann, bob } = await serveMagazine();
  const find = async (args: string, viewer = bob) =>
    titles(await value(`{ posts(${args}) { nodes { title } } }`, viewer));
  const [one, two, three] = ['Tea and more tea', 'Coffee or tea, and cake', 'Cake'];
  expect(await find('search: "cakes"')).toEqual([three, two]);
  expect(await find('search: "cakes", orderBy: [{ likes: ASC }]')).toEqual([two, three]);
  expect(await find('search: "cakes", last: 1')).toEqual([two]);
  expect(await find('search: "cake", as: owner')).toEqual([three]);
  expect(await find('search: "cake", where: { user: { name: { eq: "Ann" } } }')).toEqual([two]);
  expect(await find('search: "tea -coffee"')).toEqual([one]);
  expect(await find('search: "plans"')).toEqual([]);
  expect(await find('search: "plans"', ann)).toEqual(['Tea plans']);
  expect(await find('search: ""')).toEqual([]);
  expect(await find('search: null')).toHaveLength(3);
  expect(await value('{ postStats(search: "tea") { count max { likes } } }', bob)).toEqual({
    count: 2,
    max: { likes: 4 },
  });

  const pages: unknown[] = [];
  for (let after = null; pages.length < 3;) {
    const { nodes, totalCount, pageInfo } = await value(
      `query($after: String) { posts(search: "tea cake", first: 1, after: $after) {
        nodes { title } totalCount pageInfo { endCursor hasNextPage hasPreviousPage } } }`,
      bob,
      { after },
    );
    pages.push([nodes[0].title, totalCount, pageInfo.hasPreviousPage, pageInfo.hasNextPage]);
    after = pageInfo.endCursor;
  }
  expect(pages).toEqual([
    [one, 3, false, true],
    [two, 3, true, true],
    [three, 3, true, false],
  ]);

  const long = await error(`{ posts(search: "${'tea '.repeat(10_000)}") { totalCount } }`);
  expect(long.code).toBe('LIMIT_EXCEEDED');
});

it.each([
  ['a private path', { diary: PRIVATE }, { title: 'text', diary: 'text' }],
  ['a private path in a list', { parts: [{ text: PRIVATE }] }, { title: 'text', 'parts.text': 'text' }],
  ['a private language', { language: PRIVATE }, { title: 'text' }],
])('needs "as" where the index looks at %s', async (_, definition, index) => {
  const { add, find, outcome, as } = await serveNotes(noteSchema(definition, index));
  await add('Note', { title: 'tea', user: ann.id });
  expect(await outcome('search: "tea"', bob)).toBe('FORBIDDEN');
  expect(await as(bob).outcome('{ noteStats(search: "tea") { count } }')).toBe('FORBIDDEN');
  expect(await find('search: "tea", as: owner', bob)).toEqual([]);
  expect(await find('search: "tea", as: owner', ann)).toEqual(['tea']);
  expect(await find('search: "tea"', admin)).toEqual(['tea']);
});

it('goes by the index that is built, which may cover more than the schema’s', async () => {
  for (const built of [{ title: 'text', code: 'text' }, { '$**': 'text' }]) {
    const { outcome } = await serveNotes(noteSchema({ code: UNSELECTED }, { title: 'text' }), built);
    expect(await outcome('search: "1234"', admin)).toBe('FORBIDDEN');
  }
  const { outcome } = await serveNotes(noteSchema({}, { title: 'text' }), { title: 1 });
  expect(await outcome('search: "tea"')).toMatch(/not built. Run syncIndexes/);
});

it('obeys middleware, under a collation too', async () => {
  const simple = { collation: { locale: 'simple' } };
  const note = noteSchema({ state: String }, { title: 'text' }, simple, { collation: CASELESS });
  let selection = 'title state';
  note.pre('find', function () {
    this.where({ state: { $ne: 'deleted' } }).select(selection);
  });
  note.post('find', (found: { state?: string }[]) => {
    found.splice(0, found.length, ...found.filter(({ state }) => state !== 'banned'));
  });
  const { add, find, outcome } = await serveNotes(note);
  for (const state of ['DELETED', 'banned', 'banned']) await add('Note', { title: 'tea', state });
  for (const title of ['tea with milk', 'green tea']) await add('Note', { title });
  expect(await find('search: "tea", first: 1')).toEqual(['tea with milk']);
  selection = '-title';
  expect(await outcome('search: "tea"')).toBe('BAD_USER_INPUT');
});

it('asks for the other paths of a compound index', async () => {
  const { add, find, outcome } = await serveNotes(noteSchema({ shop: Number }, { shop: 1, title: 'text' }));
  await add('Note', { title: 'tea', shop: 1 });
  expect(await outcome('search: "tea"')).toBe('BAD_USER_INPUT');
  expect(await find('search: "tea", where: { shop: { eq: 1 } }')).toEqual(['tea']);
});

it.each([
  ['', { title: 'text' }, {}],
  ['', { title: 'text' }, { language_override: 'tongue' }, { language: UNSELECTED }],
  ['language', { title: 'text' }, {}, { language: UNSELECTED }],
  ['code', { title: 'text', code: 'text' }, {}],
  ['code', { title: 'text' }, { weights: { code: 2 } }],
  ['$**', { '$**': 'text' }, {}],
])('exists only where clients can read all that it looks at (%s)', (hidden, index, options, more = {}) => {
  const Schemas = [noteSchema({ code: UNSELECTED, ...more }, index, options)];
  const { schema, warnings } = generated({ Schemas, styles: ['compact'], readers: 'anyone' });
  const { notes, noteStats } = schema.getQueryType()!.getFields();
  for (const field of [notes, noteStats])
    expect(field!.args.some(({ name }) => name === 'search')).toBe(!hidden);
  const paths = warnings.filter((line) => line.includes('"search"')).map((line) => line.split('|')[1]);
  expect(paths.join()).toBe(hidden);
});
