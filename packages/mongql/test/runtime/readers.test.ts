import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import { access, type MongqlOptions, type SchemaConfig } from '../../src/index.js';
import { newId, refTo, resource, serve, TOPOLOGIES } from '../support/serve.js';
import { clientOf, sharedDatabase, viewer } from '../support/shared-database.js';

const { Schema } = mongoose;
const database = sharedDatabase();
const stranger = newId();
const [own, hidden, missing] = [newId(), newId(), newId()];
const BOARDS = [
  { _id: own, name: 'own', user: viewer },
  { _id: hidden, name: 'hidden', user: stranger },
];
const CREATE = 'mutation($data: CreateCardInput!) { createCard(data: $data) { id } }';
const UPDATE = 'mutation($data: UpdateCardInput!) { updateCard(data: $data) { id } }';

const owned = (name: string, paths: object, config: SchemaConfig) =>
  resource(name, { name: String, user: refTo('User'), ...paths }, config);
const board = (config: SchemaConfig = {}) =>
  owned('board', { shut: Boolean }, { readers: 'private', ...config });
const asSent = (data: object) => ({ data: JSON.parse(JSON.stringify(data)) });
const noSuch = (path: string, model = 'Board') => ({
  message: `${path}: There is no such ${model}.`,
  code: 'BAD_USER_INPUT',
  fields: [{ path, message: `There is no such ${model}.` }],
});

interface More {
  config?: SchemaConfig;
  target?: mongoose.Schema;
  options?: Partial<MongqlOptions>;
  change?: (schema: mongoose.Schema) => void;
}

/** Cards that may refer to boards, of which the viewer can read `own` and not `hidden`. */
async function cards(
  paths: object,
  { config = { readers: 'anyone' }, target = board(), options, change }: More = {},
) {
  const card = owned('card', paths, config);
  change?.(card);
  const api = await database.serve({ Schemas: [card, target], ...options });
  await api.collection('Board').insertMany(BOARDS);
  const stored = (id: unknown) =>
    api.collection('Card').findOne({ _id: new mongoose.Types.ObjectId(String(id)) });
  return {
    ...api,
    stored,
    given: async (values: object) =>
      (await api.collection('Card').insertOne({ user: viewer, ...values })).insertedId,
    create: async (data: object) => stored((await api.value(CREATE, asSent(data))).id),
    update: async (data: object) => stored((await api.value(UPDATE, asSent(data))).id),
    refusedCreate: (data: object) => api.error(CREATE, asSent(data)),
    refusedUpdate: (data: object) => api.error(UPDATE, asSent(data)),
  };
}

describe('a reference that a write adds', () => {
  const chooser = () => ({ type: String, enum: ['Board', 'Card'] });
  const chosen = (refPath: string, more: object = {}) => ({ type: Schema.Types.ObjectId, refPath, ...more });
  const unchecked = { mongql: { checked: false } };

  it('must lead to a readable document wherever it lies, and a hidden one is answered as a missing one', async () => {
    const { create, update, given, refusedCreate, refusedUpdate, collection } = await cards(
      {
        one: refTo('Board'),
        list: [refTo('Board')],
        grid: [[refTo('Board')]],
        nested: { to: refTo('Board') },
        single: new Schema({ to: refTo('Board') }),
        items: [{ to: refTo('Board') }],
        map: { type: Map, of: refTo('Board') },
        objects: { type: Map, of: new Schema({ to: refTo('Board') }) },
        stored_as: refTo('Board', { mongql: { name: 'renamed' } }),
        text: { type: String, ref: 'Board' },
        model: chooser(),
        subject: chosen('model'),
      },
      { change: (schema) => void schema.discriminator('Pinned', new Schema({ to: refTo('Board') })) },
    );
    const inputs: Record<string, (id: unknown) => object> = {
      one: (one) => ({ one }),
      'list.1': (id) => ({ list: [own, id] }),
      'grid.0.0': (id) => ({ grid: [[id]] }),
      'nested.to': (to) => ({ nested: { to } }),
      'single.to': (to) => ({ single: { to } }),
      'items.0.to': (to) => ({ items: [{ to }] }),
      'map.a': (value) => ({ map: [{ key: 'a', value }] }),
      'objects.a.to': (to) => ({ objects: [{ key: 'a', value: { to } }] }),
      renamed: (renamed) => ({ renamed }),
      text: (text) => ({ text }),
      subject: (subject) => ({ model: 'Board', subject }),
      'asPinned.to': (to) => ({ asPinned: { to } }),
    };
    const id = await given({ __t: 'Pinned' });
    for (const [path, inputOf] of Object.entries(inputs))
      for (const target of [hidden, missing]) {
        expect(await refusedCreate(inputOf(target))).toEqual(noSuch(path));
        expect(await refusedUpdate({ id, ...inputOf(target) })).toEqual(noSuch(path));
      }
    expect(await collection('Card').find().toArray()).toEqual([{ _id: id, user: viewer, __t: 'Pinned' }]);
    const all = Object.assign({}, ...Object.values(inputs).map((inputOf) => inputOf(own)));
    for (const written of [await create(all), await update({ id, ...all })])
      expect(written).toMatchObject({ one: own, map: { a: own }, subject: own, to: own });
  });

  it('is any id with no readers, with checked: false, or to a model that is no resource', async () => {
    const classic = await cards({ one: refTo('Board') }, { config: {} });
    expect(await classic.create({ one: hidden })).toMatchObject({ one: hidden });
    await database.empty();
    const { create } = await cards({
      one: refTo('Board', unchecked),
      list: [refTo('Board', unchecked)],
      outer: { type: [refTo('Board')], ...unchecked },
      map: { type: Map, of: refTo('Board'), ...unchecked },
      values: { type: Map, of: refTo('Board', unchecked) },
      foreign: refTo('Elsewhere'),
    });
    const plain = { one: hidden, list: [hidden], outer: [hidden], foreign: missing };
    const entries = [{ key: 'a', value: hidden }];
    expect(await create({ ...plain, map: entries, values: entries })).toMatchObject({
      ...plain,
      map: { a: hidden },
      values: { a: hidden },
    });
  });

  it('is not one that the field holds already', async () => {
    const { given, update, refusedUpdate } = await cards({
      one: refTo('Board'),
      other: refTo('Board'),
      list: [refTo('Board')],
    });
    const id = await given({ one: hidden, list: [missing, hidden] });
    const kept = { one: hidden, list: [hidden, own, missing] };
    expect(await update({ id, ...kept })).toMatchObject(kept);
    expect(await refusedUpdate({ id, other: hidden })).toEqual(noSuch('other'));
    await update({ id, one: null });
    expect(await refusedUpdate({ id, one: hidden })).toEqual(noSuch('one'));
  });

  it('is one that was held when the update began, and was taken out meanwhile', async () => {
    const { given, refusedUpdate, stored, collection } = await cards(
      { list: [refTo('Board')] },
      {
        change: (schema) =>
          schema.static('preupdate', () => collection('Card').updateMany({}, { $set: { list: [] } })),
      },
    );
    const id = await given({ list: [hidden] });
    expect(await refusedUpdate({ id, list: [own, hidden] })).toEqual(noSuch('list.1'));
    expect(await stored(id)).toMatchObject({ list: [] });
  });

  it('is made by a change of the model that a refPath takes, however deep that lies', async () => {
    const { given, refusedUpdate, update } = await cards({
      model: chooser(),
      subject: chosen('model'),
      box: { label: String, inner: { subject: chosen('model') } },
      loose: { type: new Schema({ subject: chosen('model') }), ...unchecked },
    });
    const change = async (values: object, more: object = {}) => ({
      id: await given({ model: 'Card', ...values }),
      model: 'Board',
      ...more,
    });
    expect(await refusedUpdate(await change({ subject: hidden }))).toEqual(noSuch('subject'));
    for (const more of [{}, { box: { label: 'l' } }])
      expect(await refusedUpdate(await change({ box: { inner: { subject: hidden } } }, more))).toEqual(
        noSuch('box.inner.subject'),
      );
    expect(await update(await change({ loose: { subject: hidden } }))).toMatchObject({ model: 'Board' });
  });

  it("is checked again when a refPath's model changes under the update", async () => {
    const { given, refusedUpdate, collection } = await cards(
      { model: chooser(), subject: chosen('model') },
      {
        change: (schema) =>
          schema.static('preupdate', () => collection('Card').updateMany({}, { $set: { model: 'Board' } })),
      },
    );
    const id = await given({ _id: hidden, model: 'Card' });
    expect(await refusedUpdate({ id, subject: hidden })).toEqual(noSuch('subject'));
  });

  it('is not what a hook or a default sets', async () => {
    const { create } = await cards(
      {
        one: refTo('Board'),
        preset: refTo('Board', { default: () => hidden }),
        model: chooser(),
        subject: chosen('model'),
      },
      {
        change: (schema) =>
          schema.static('precreate', (data) =>
            Object.assign(data, { one: hidden, model: 'Board', subject: hidden }),
          ),
      },
    );
    expect(await create({ name: 'n' })).toMatchObject({ one: hidden, preset: hidden, subject: hidden });
  });

  it.each<[string, () => mongoose.Schema]>([
    ['scope', () => board({ readers: 'anyone', scope: { others: { shut: false }, mixed: { shut: false } } })],
    [
      'query middleware',
      () =>
        board({ readers: 'anyone' }).pre('find', function () {
          this.where({ name: 'own' });
        }),
    ],
    [
      'post middleware',
      () =>
        board({ readers: 'anyone' }).post('find', (found: { name: string }[]) => {
          found.splice(0, found.length, ...found.filter(({ name }) => name !== 'hidden'));
        }),
    ],
    [
      'middleware that selects paths',
      () =>
        board().pre('find', function () {
          this.select('name');
        }),
    ],
    ['Whole switch', () => board({ readers: 'signedIn', generate: { query: { others: { whole: false } } } })],
  ])("obeys its target's %s", async (_name, target) => {
    const { create, refusedCreate } = await cards({ one: refTo('Board') }, { target: target() });
    expect(await refusedCreate({ one: hidden })).toEqual(noSuch('one'));
    expect(await create({ one: own })).toMatchObject({ one: own });
  });

  it('leads to no document of a resource that nobody reads', async () => {
    const { refusedCreate } = await cards({ one: refTo('Board') }, { target: board({ owner: false }) });
    expect(await refusedCreate({ one: own })).toEqual(noSuch('one'));
  });

  it('must lead to the variant that it names', async () => {
    const target = board();
    target.discriminator('Wall', new Schema({ height: Number }));
    const { create, refusedCreate, collection } = await cards({ one: refTo('Wall') }, { target });
    expect(await refusedCreate({ one: own })).toEqual(noSuch('one', 'Wall'));
    await collection('Board').updateMany({}, { $set: { __t: 'Wall' } });
    expect(await create({ one: own })).toMatchObject({ one: own });
  });

  it('may lead to the new document itself, and may be no valid id', async () => {
    const { create, refusedCreate } = await cards({
      _id: Schema.Types.ObjectId,
      parent: refTo('Card'),
      text: { type: String, ref: 'Board' },
    });
    expect(await create({ id: missing, parent: missing })).toMatchObject({ parent: missing });
    expect(await refusedCreate({ id: newId(), text: 'no id' })).toEqual(noSuch('text'));
  });

  it('is checked in access() too', async () => {
    const { error, value } = await cards(
      { one: refTo('Board') },
      {
        options: {
          Typedefs: { base: 'extend type Mutation { pin(one: ID!): SelfCardObject! }' },
          Resolvers: {
            base: {
              Mutation: { pin: (_parent, data, context, info) => access('Card', context, info).create(data) },
            },
          },
        },
      },
    );
    expect(await error(`mutation { pin(one: "${String(hidden)}") { id } }`)).toEqual(noSuch('one'));
    expect(await value(`mutation { pin(one: "${String(own)}") { one { name } } }`)).toEqual({
      one: { name: 'own' },
    });
  });

  it.each(TOPOLOGIES)('stops the whole of a multi mutation on a %s', async (topology) => {
    const Schemas = [owned('card', { one: refTo('Board') }, { readers: 'anyone' }), board()];
    const { error, value, collection } = await serve({ Schemas }, topology);
    await collection('Board').insertMany(BOARDS);
    const creating = (second: unknown) =>
      `mutation { createCards(datas: [{ one: "${String(own)}" }, { one: "${String(second)}" }]) { id } }`;
    expect(await error(creating(hidden), viewer)).toEqual({ ...noSuch('one'), index: 1 });
    const [first, second] = await value(creating(own), viewer);
    const datas = `[{ id: "${first.id}", one: null }, { id: "${second.id}", one: "${String(hidden)}" }]`;
    expect(await error(`mutation { updateCards(datas: ${datas}) { id } }`, viewer)).toEqual({
      ...noSuch('one'),
      index: 1,
    });
    expect(await collection('Card').find().toArray()).toMatchObject([{ one: own }, { one: own }]);
  });
});

describe('with readers', () => {
  const fixed = { type: String, mongql: { writable: false } };

  it('clearing an object keeps what no update may write', async () => {
    const paths = () => ({
      nested: { label: String, verdict: fixed, deep: { label: String, apiKey: String } },
      single: new Schema({ label: String, verdict: fixed }, { _id: false }),
      plain: new Schema({ label: String, verdict: fixed }, { _id: false }),
    });
    const values = {
      nested: { label: 'l', verdict: 'v', deep: { label: 'l', apiKey: 'k' } },
      single: { label: 'l', verdict: 'v' },
      plain: { label: 'l' },
    };
    const clear = async (config: SchemaConfig) => {
      await database.empty();
      const { given, update } = await cards(paths(), { config });
      const { nested, single, plain } = (await update({
        id: await given(values),
        nested: null,
        single: null,
        plain: null,
      }))!;
      return { nested, single, plain };
    };
    expect(await clear({ readers: 'anyone' })).toEqual({
      nested: { verdict: 'v', deep: { apiKey: 'k' } },
      single: { verdict: 'v' },
    });
    expect(await clear({})).toEqual({});
  });

  it('clearing an object does not tell whether it holds a hidden value', async () => {
    const review = new Schema(
      { label: String, by: { remark: { type: String, select: false } } },
      { _id: false },
    );
    const { given, value, stored } = await cards({ review });
    const remarked = await given({ review: { label: 'l', by: { remark: 'r' } } });
    for (const id of [remarked, await given({ review: { label: 'l' } })])
      expect(
        await value(
          `mutation { updateCard(data: { id: "${String(id)}", review: null }) { review { label } } }`,
        ),
      ).toEqual({ review: { label: null } });
    expect((await stored(remarked))!.review).toEqual({ by: { remark: 'r' } });
  });

  it('nobody gives themselves a privilege, or sheds one', async () => {
    const user = resource(
      'user',
      {
        name: String,
        role: { type: String, default: 'member' },
        account: { theme: String, banned: Boolean },
      },
      { readers: 'signedIn' },
    );
    const { error, value, collection } = await database.serve({ Schemas: [user] });
    await collection('User').insertOne({ _id: viewer, account: { theme: 'dark', banned: true } });
    for (const data of ['role: "admin"', 'account: { banned: false }'])
      for (const call of [
        `createUser(data: { ${data} })`,
        `updateUser(data: { id: "${String(viewer)}", ${data} })`,
      ])
        expect((await error(`mutation { ${call} { id } }`)).message).toMatch(
          /Field "(role|banned)" is not defined|unknown field "(role|banned)"/,
        );
    expect(
      await value(
        `mutation { updateUser(data: { id: "${String(viewer)}", account: null }) { role account { theme banned } } }`,
      ),
    ).toEqual({
      role: 'member',
      account: { theme: null, banned: true },
    });
  });

  it('access() makes only the writes that the owner can', async () => {
    const { given, error, value, stored } = await cards(
      {},
      {
        config: { readers: 'private', roles: { owner: { can: ['update'] } } },
        options: {
          Typedefs: {
            base: 'extend type Mutation { write(action: String!, input: JSON!): SelfCardObject! }',
          },
          Resolvers: {
            base: {
              Mutation: {
                write: (_parent, { action, input }, context, info) =>
                  access('Card', context, info)[action as 'create'](input),
              },
            },
          },
        },
      },
    );
    const id = await given({ name: 'old' });
    const writing = (action: string, input: string) =>
      `mutation { write(action: "${action}", input: ${input}) { name } }`;
    expect(await error(writing('create', '{ name: "new" }'))).toMatchObject({ code: 'FORBIDDEN' });
    expect(await error(writing('delete', `"${String(id)}"`))).toMatchObject({ code: 'FORBIDDEN' });
    await value(writing('update', `{ id: "${String(id)}", name: "new" }`));
    expect(await stored(id)).toMatchObject({ name: 'new' });
  });

  it.each([
    ['private', ['own'], []],
    ['signedIn', ['own', 'hidden'], []],
    ['anyone', ['own', 'hidden'], ['own', 'hidden']],
  ] as const)('%s holds through references, relations and counts', async (readers, ofViewer, ofVisitor) => {
    const join = { ref: 'Board', localField: 'list', foreignField: '_id' };
    const api = await cards(
      { list: [refTo('Board')], one: refTo('Board') },
      {
        target: board({ readers }),
        change(schema) {
          schema.virtual('related', join);
          schema.virtual('total', { ...join, count: true });
        },
      },
    );
    await api.given({ list: [own, hidden], one: hidden });
    const visitor = clientOf(api.schema, {
      Card: api.model('Card'),
      Board: api.model('Board'),
      user: undefined,
    });
    for (const [client, names] of [
      [api, ofViewer],
      [visitor, ofVisitor],
    ] as const) {
      const boards = names.map((name) => ({ name }));
      expect(
        await client.value('{ getAllMixedCardsWhole { list { name } one { name } related { name } total } }'),
      ).toEqual([{ list: boards, one: boards[1] ?? null, related: boards, total: boards.length }]);
    }
  });
});
