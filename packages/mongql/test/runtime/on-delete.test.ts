import type { GraphQLResolveInfo } from 'graphql';
import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import { Mongql, access, type Context, type SchemaConfig } from '../../src/index.js';
import { errorsOf, generated } from '../support/inspect.js';
import { ann, bob, databaseForPeople } from '../support/people.js';
import { TOPOLOGIES, newId, refTo, resource, serve as serveAlone } from '../support/serve.js';

const { Schema } = mongoose;
const serve = databaseForPeople();

const to = (ref: string, onDelete: string, more: object = {}) =>
  refTo(ref, { mongql: { onDelete }, ...more });
const post = (config: SchemaConfig = {}) => resource('post', { title: String, user: refTo('User') }, config);
const note = (paths: object, config: SchemaConfig = {}) =>
  resource('note', { text: String, user: refTo('User'), ...paths }, config);
const remove = (id: unknown, name = 'post') =>
  `mutation { ${name}Delete(by: { id: "${String(id)}" }) { id } }`;

/** A post of Ann's, and notes of Bob's that she cannot read. */
async function withNotes(notes: mongoose.Schema, posts = post(), options: object = {}) {
  const api = await serve({ Schemas: [posts, notes], ...options });
  return {
    ...api,
    target: await api.add('Post', { user: ann.id }),
    hold: (values: object) => api.add('Note', { user: bob.id, ...values }),
    notes: () => api.collection('Note').find().toArray(),
  };
}

it('acts in both styles, in multi mutations and through access()', async () => {
  const drop = (_: unknown, { id }: { id: string }, context: Context, info: GraphQLResolveInfo) =>
    access('Post', context, info).delete(id);
  const { as, add, hold, notes } = await withNotes(note({ post: to('Post', 'cascade') }), post(), {
    Typedefs: { init: { post: 'extend type Mutation { drop(id: ID!): Post }' } },
    Resolvers: { init: { post: { Mutation: { drop } } } },
  });
  await hold({ post: newId() });
  for (const call of [
    'deletePost(id: ID)',
    'deletePosts(ids: [ID])',
    'postDelete(by: { id: ID })',
    'postDeleteMany(where: { id: { eq: ID } }, atMost: 1)',
    'drop(id: ID)',
  ]) {
    const id = await add('Post', { user: ann.id });
    // The second is an id that was stored as text.
    for (const held of [id, String(id)]) await hold({ post: held });
    const source = `mutation { ${call.replace('ID', `"${String(id)}"`)} { id } }`;
    await as(bob).run(source);
    expect(await notes()).toHaveLength(3);
    await as(ann).value(source);
    expect(await notes()).toHaveLength(1);
  }
});

it('restricts without a word of the holder, unless that goes too or is hidden by middleware', async () => {
  const schema = note({ post: to('Post', 'cascade'), about: to('Post', 'restrict'), isGone: Boolean });
  schema.pre('find', function () {
    this.where({ isGone: { $ne: true } });
  });
  const { as, target, hold, notes, collection } = await withNotes(schema);
  await hold({ post: target, about: target });
  await hold({ about: target, isGone: true });
  const blocker = await hold({ about: target });
  expect(await as(ann).error(remove(target))).toEqual({
    code: 'CONFLICT',
    message: 'This Post cannot be deleted while other documents depend on it.',
    fields: [],
  });
  expect(await notes()).toHaveLength(3);
  await collection('Note').deleteOne({ _id: blocker });
  await as(ann).value(remove(target));
  expect(await notes()).toMatchObject([{ isGone: true }]);
});

it("unsets at any depth, with the holder's hooks, past its hidden and its invalid values", async () => {
  const block = new Schema({}, { discriminatorKey: 'kind' });
  const schema = note({
    pinned: to('Post', 'unset'),
    hidden: to('Post', 'unset', { select: false }),
    list: [to('Post', 'unset')],
    box: { post: to('Post', 'unset'), n: { type: Number, max: 1 } },
    blocks: [block],
  });
  const quote = new Schema({ post: to('Post', 'unset') });
  schema.path<mongoose.Schema.Types.DocumentArray>('blocks').discriminator('Quote', quote);
  const seen: object[] = [];
  schema.static('preupdate', (data: object) => void Object.assign(data, { text: 'cleared' }));
  schema.static('postupdate', (data: object) => void seen.push(data));
  const { as, target, hold, notes } = await withNotes(schema);
  const [other, item] = [newId(), { _id: newId(), kind: 'Quote' }];
  const _id = await hold({
    pinned: target,
    hidden: target,
    list: [target, other, target],
    box: { post: target, n: 5 },
    blocks: [{ ...item, post: target }],
  });
  await as(ann).value(remove(target));
  const [{ __v, ...left }] = (await notes()) as [mongoose.AnyObject];
  expect(left).toEqual({ _id, user: bob.id, text: 'cleared', list: [other], box: { n: 5 }, blocks: [item] });
  expect(seen).toMatchObject([{ id: String(_id), pinned: null, list: [String(other)], box: { post: null } }]);
});

it('keeps what else a list holds, also values that are no ids and one that is added meanwhile', async () => {
  const schema = note({ list: [to('Post', 'unset')] });
  const late = newId();
  schema.static('preupdate', () => collection('Note').updateMany({}, { $addToSet: { list: late } }));
  const { as, target, hold, notes, collection } = await withNotes(schema);
  await hold({ list: [target] });
  await hold({ list: ['junk', target, null] });
  await as(ann).value(remove(target));
  expect((await notes()).map(({ list }) => list)).toEqual([[late], ['junk', null, late]]);
});

it("does not pass on what a holder's validator says", async () => {
  const validate = { validator: (list: unknown[]) => list.length > 0, message: 'A secret.' };
  const { as, target, hold, collection } = await withNotes(
    note({ list: { type: [to('Post', 'unset')], validate } }),
  );
  await hold({ list: [target] });
  const error = await as(ann).error(remove(target));
  expect(error.code).toBe('CONFLICT');
  expect(JSON.stringify(error)).not.toMatch(/secret|Note|list/);
  expect(await collection('Post').countDocuments()).toBe(1);
});

it('ends on cycles, follows a refPath to its own model, and keeps to limits.documents', async () => {
  const on = { type: Schema.Types.ObjectId, refPath: 'onModel', mongql: { onDelete: 'cascade' } };
  const schema = note({ on, onModel: { type: String, enum: ['Post', 'Note'] }, twin: to('Note', 'cascade') });
  const deleted: string[] = [];
  schema.static('postdelete', (id: string) => void deleted.push(id));
  const { as, target, hold, notes, collection } = await withNotes(schema, post({ limits: { documents: 3 } }));
  const [first, second] = [newId(), newId()];
  await hold({ _id: first, on: target, onModel: 'Post', twin: second });
  await hold({ _id: second, twin: first });
  await hold({ text: 'stays', on: target, onModel: 'Note' });
  const third = await hold({ on: second, onModel: 'Note' });
  expect(await as(ann).outcome(remove(target))).toBe('LIMIT_EXCEEDED');
  expect(await notes()).toHaveLength(4);
  await collection('Note').deleteOne({ _id: third });
  await as(ann).value(remove(target));
  expect(await notes()).toMatchObject([{ text: 'stays' }]);
  expect(deleted).toEqual([first, second].map(String));
});

it('lets only those who may delete a holder change its cascade', async () => {
  const schema = note(
    { post: to('Post', 'cascade'), also: [to('Post', 'cascade')], editors: [refTo('User')] },
    {
      roles: { editor: { listedIn: 'editors', can: ['update'] } },
      authorize: ({ action, document }) => action !== 'delete' || document?.get('text') !== 'kept',
    },
  );
  const { as, target, hold } = await withNotes(schema, post({ readers: 'signedIn' }));
  const [plain, kept] = [await hold({ editors: [ann.id] }), await hold({ text: 'kept' })];
  const update = (id: unknown, args: string) =>
    `mutation { noteUpdate(by: { id: "${String(id)}" }, ${args}) { id } }`;
  const key = `{ id: "${String(target)}" }`;
  expect(await as(ann).outcome(update(plain, `data: { post: ${key} }`))).toBe('FORBIDDEN post');
  expect(await as(ann).outcome(update(plain, `edit: { also: { add: [${key}] } }`))).toBe('FORBIDDEN also');
  expect(await as(bob).outcome(update(kept, `data: { post: ${key} }`))).toBe('FORBIDDEN');
  expect(await as(bob).outcome(update(plain, `data: { post: ${key} }`))).toBe('ok');
});

it.each(TOPOLOGIES)('leaves no holder without its target when a hook throws (%s)', async (topology) => {
  const schemas = { Post: post(), Note: note({ post: to('Post', 'cascade') }) };
  let failing = '';
  for (const [name, schema] of Object.entries(schemas))
    for (const hook of ['predelete', 'postdelete'])
      schema.static(hook, () => {
        if (failing === `${name} ${hook}`) throw new Error('No.');
      });
  const options = {
    Schemas: Object.values(schemas),
    styles: ['compact' as const],
    readers: 'private' as const,
  };
  const api = await serveAlone(options, topology);
  for (failing of ['Note predelete', 'Note postdelete', 'Post postdelete']) {
    const { insertedId: id } = await api.collection('Post').insertOne({ user: ann.id });
    await api.collection('Note').insertMany([{ post: id }, { post: id }]);
    const { written } = await api.error(remove(id), ann.id);
    const left = [
      await api.collection('Post').countDocuments({ _id: id }),
      await api.collection('Note').countDocuments({ post: id }),
    ];
    const isDone = topology === 'standalone' && failing.endsWith('postdelete');
    expect({ left, written }).toEqual(isDone ? { left: [0, 0], written: [String(id)] } : { left: [1, 2] });
  }
});

it('takes along the holders of just those targets that a standalone server has deleted', async () => {
  const posts = post();
  posts.pre('deleteOne', { document: true, query: false }, function (this: mongoose.Document) {
    if (this.get('title') === 'stuck') throw new Error('No.');
  });
  const { as, target, add, hold, notes } = await withNotes(note({ post: to('Post', 'cascade') }), posts);
  const stuck = await add('Post', { title: 'stuck', user: ann.id });
  for (const held of [target, stuck]) await hold({ post: held });
  const source = `mutation { deletePosts(ids: ${JSON.stringify([target, stuck])}) { id } }`;
  expect(await as(ann).error(source)).toMatchObject({ index: 1, written: [String(target)] });
  expect(await notes()).toMatchObject([{ post: stuck }]);
});

describe('generation', () => {
  const options = (paths: object) => ({ Schemas: [post(), note(paths)], readers: 'private' as const });

  it('refuses what it could not carry out', () => {
    const paths = {
      plain: { type: String, mongql: { onDelete: 'cascade' } },
      needed: to('Post', 'unset', { required: true }),
      byName: { type: Map, of: new Schema({ post: to('Post', 'cascade') }) },
    };
    expect(errorsOf(options(paths)).sort()).toEqual([
      expect.stringMatching(/^Note\|byName\|.*cannot look into a map/),
      expect.stringMatching(/^Note\|needed\|.*required or immutable/),
      expect.stringMatching(/^Note\|plain\|.*with "ref"/),
    ]);
    expect(errorsOf(options({ post: to('Post', 'nullify') }))).toEqual([
      expect.stringMatching(/post.*unset/),
    ]);
  });

  it('warns of a path with no index or no target, and reports each rule', () => {
    const paths = {
      bare: to('Post', 'cascade'),
      indexed: to('Post', 'restrict', { index: true }),
      lost: to('Elsewhere', 'unset', { index: true }),
    };
    expect(generated(options(paths)).warnings.filter((line) => line.includes('onDelete'))).toEqual([
      expect.stringMatching(/^Note\|bare\|.*no index/),
      expect.stringMatching(/^Note\|lost\|.*does nothing/),
    ]);
    const report = new Mongql(options(paths)).accessReport();
    expect(report).toMatch('is deleted with its `bare`');
    expect(report).toMatch('keeps from deletion its `indexed`');
  });
});
