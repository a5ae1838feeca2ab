import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import { access } from '../../src/index.js';
import { newId, resource, serve } from '../support/serve.js';

const { Schema } = mongoose;
const user = { type: Schema.Types.ObjectId, index: true };
const me = newId();

describe('middleware', () => {
  it('that populates inside JSON leaves the ids there', async () => {
    const post = resource('post', { title: { type: String, get: String }, meta: {}, log: [{}], user });
    post.pre('find', function () {
      void this.populate({ path: 'meta.by', model: 'User' }).populate({ path: 'log.by', model: 'User' });
    });
    const { value, collection } = await serve({ Schemas: [resource('user', { email: String }), post] });
    await collection('User').insertOne({ _id: me, email: 'ann@example.com' });
    await collection('Post').insertOne({ title: 'a', meta: { by: me }, log: [{ by: me }] });
    const by = String(me);
    expect(await value('{ getMixedPostsWhole { title meta log } }')).toEqual([
      { title: 'a', meta: { by }, log: [{ by }] },
    ]);
  });

  it('leaves the ids in JSON that a resolver populates', async () => {
    const post = resource('post', { meta: {}, user });
    const { value, collection } = await serve({
      Schemas: [resource('user', { email: String }), post],
      Typedefs: { base: 'extend type Query { populated: [MixedPostObject] }' },
      Resolvers: {
        base: {
          Query: {
            async populated(_root, _args, context, info) {
              const posts = access('post', context, info);
              return posts.model.populate(await posts.find('mixed'), { path: 'meta.by', model: 'User' });
            },
          },
        },
      },
    });
    await collection('User').insertOne({ _id: me, email: 'ann@example.com' });
    await collection('Post').insertOne({ meta: { by: me } });
    expect(await value('{ populated { meta } }')).toEqual([{ meta: { by: String(me) } }]);
  });

  it.each([/^find/, 'find', 'findOne'])("on %s selects and masks a mutation's answer", async (step) => {
    const post = resource('post', {
      gone: Boolean,
      risk: { type: Number, default: 7 },
      card: { type: String, default: '4111' },
      user,
    });
    post.pre(step as 'find', function () {
      void this.select('-risk').where({ gone: { $ne: true } });
    });
    post.post(step as 'find', (found) => [found ?? []].flat().forEach((each) => each.set('card', '****')));
    const { value, collection } = await serve({ Schemas: [post] });
    const shown = { risk: null, card: '****' };
    const made = await value('mutation { createPosts(datas: [{}, {}]) { id risk card } }', me);
    expect(made).toMatchObject([shown, shown]);
    const update = `mutation { updatePost(data: { id: "${made[0].id}", gone: true }) { gone risk card } }`;
    expect(await value(update, me)).toEqual({ ...shown, gone: true });
    expect(await value(`mutation { deletePost(id: "${made[1].id}") { risk card } }`, me)).toEqual(shown);
    expect(await collection('Post').findOne()).toMatchObject({ risk: 7, card: '4111' });
  });

  it("that only selects on findOne keeps the path out of a mutation's answer", async () => {
    const post = resource('post', { risk: { type: Number, default: 7 }, user });
    post.pre('findOne', function () {
      void this.select('-risk');
    });
    const { value } = await serve({ Schemas: [post] });
    expect(await value('mutation { createPost(data: {}) { risk } }', me)).toEqual({ risk: null });
  });
});

describe('an update of a document that was changed as it was read', () => {
  const item = { _id: newId(), name: 'a', card: '4111' };
  const stored = {
    title: 'a',
    card: '4111',
    n: 5,
    notes: ['a', 'hidden'],
    items: [item],
    bank: item,
    labels: { a: 'x' },
  };
  const updating = async (addMiddleware: (schema: mongoose.Schema) => unknown) => {
    const post = resource('post', {
      title: String,
      card: { type: String, match: /^[\w ]+$/ },
      n: Number,
      notes: [String],
      items: [{ name: String, card: String }],
      bank: new Schema({ name: String, card: String }),
      labels: { type: Map, of: String },
      user,
    });
    addMiddleware(post);
    const { run, collection } = await serve({ styles: ['compact'], readers: 'private', Schemas: [post] });
    const { insertedId } = await collection('Post').insertOne({ ...stored, user: me });
    return async (change: string) => {
      const { data, errors } = await run(
        `mutation { postUpdate(by: { id: "${String(insertedId)}" }, ${change}) { card } }`,
        me,
      );
      return {
        answer: data?.postUpdate?.card,
        code: errors?.[0].extensions?.code ?? errors?.[0].message,
        ...(await collection('Post').findOne()),
      };
    };
  };
  const masking = (post: mongoose.Schema) =>
    post.post('findOne', (found) => {
      found.set({ card: '****', n: 0, notes: ['a'], labels: {} });
      for (const each of found.items) each.card = '****';
    });

  it('saves no mask of findOne middleware', async () => {
    const update = await updating(masking);
    const kept = { ...stored, title: 'b', code: undefined, answer: '****' };
    expect(await update('data: { title: "b" }')).toMatchObject(kept);
    expect(await update('edit: { items: { add: [{ name: "b" }] } }')).toMatchObject({
      ...kept,
      items: [item, { name: 'b' }],
    });
    expect(
      await update(
        `data: { n: 0, items: [{ id: "${String(item._id)}", name: "c" }], labels: [{ key: "b", value: "y" }] }`,
      ),
    ).toMatchObject({
      ...kept,
      n: 0,
      items: [{ ...item, name: 'c' }],
      labels: { a: 'x', b: 'y' },
    });
  });

  it.each(['data: { notes: ["a"] }', 'edit: { notes: { add: ["b"] } }', 'edit: { n: { inc: 1 } }'])(
    'refuses %s, which would lose what is hidden',
    async (change) => {
      expect(await (await updating(masking))(change)).toMatchObject({ ...stored, code: 'CONFLICT' });
    },
  );

  it('keeps the subdocuments that findOne middleware drops', async () => {
    const update = await updating((post) => post.post('findOne', (found) => void found.items.splice(0)));
    expect(await update('data: { items: [] }')).toMatchObject({ ...stored, code: 'CONFLICT' });
    expect(await update('data: { title: "b" }')).toMatchObject({ ...stored, title: 'b', code: undefined });
  });

  it('refuses to write into copies that findOne middleware made, unless it only moved them', async () => {
    const masked = { ...item, card: '****' };
    const update = await updating((post) =>
      post.post(
        'findOne',
        (found) => void found.set({ items: [masked], bank: undefined }).set({ bank: masked }),
      ),
    );
    const byId = `data: { items: [{ id: "${String(item._id)}" }] }`;
    for (const change of [byId, 'data: { bank: { name: "b" } }'])
      expect(await update(change)).toMatchObject({ ...stored, code: 'CONFLICT' });
    expect(await update('data: { title: "b" }')).toMatchObject({ ...stored, title: 'b', code: undefined });
    const moving = await updating((post) =>
      post.post('findOne', (found) => void found.set({ items: [item] })),
    );
    expect(await moving(byId)).toMatchObject({ ...stored, code: undefined });
  });

  it('saves what init middleware changed, and not the mask over it', async () => {
    const update = await updating((post) =>
      post
        .post('init', (found) => void found.set({ card: found.get('card').replace(/^4/, 'visa 4') }))
        .post('findOne', (found) => void found.set({ card: 'xxxx' })),
    );
    expect(await update('data: { title: "b" }')).toMatchObject({ card: 'visa 4111', answer: 'xxxx' });
  });

  it.each(['always', 'if modified'])('round-trips what findOne decodes and save encodes %s', async (when) => {
    const update = await updating((post) => {
      post.post('findOne', (found) => {
        for (const part of [found, ...found.items]) part.card &&= `x${part.card}`;
      });
      post.pre('save', function () {
        for (const part of [this, ...(this.get('items') as mongoose.Document[])])
          if (when === 'always' || part.isDirectModified('card'))
            part.set('card', part.get('card')?.slice(1));
      });
    });
    expect(await update('edit: { items: { add: [{ name: "b" }] } }')).toMatchObject({
      card: '4111',
      answer: 'x4111',
      items: [item, { name: 'b' }],
    });
    expect(await update('data: { card: "x5" }')).toMatchObject({
      card: '5',
      answer: 'x5',
      items: [item, {}],
    });
  });
});
