import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import { access, type MongqlOptions, type SchemaConfig } from '../../src/index.js';
import { SCALAR_CATALOG } from '../../src/scalars/scalar-catalog.js';
import { newId, refTo, resource } from '../support/serve.js';
import { sharedDatabase, viewer } from '../support/shared-database.js';

const { Schema } = mongoose;
const database = sharedDatabase();
const stranger = newId();
const STRANGERS_VIEWS = ['Others', 'Mixed'];

interface More {
  config?: SchemaConfig;
  options?: Partial<MongqlOptions>;
  change?: (schema: mongoose.Schema) => void;
}

/** Accounts with no `readers`. The viewer and a stranger have one each, with the same values. */
async function accounts(paths: object, values: object, { config, options, change }: More = {}) {
  const schema = resource('account', { name: String, user: refTo('User'), ...paths }, config);
  change?.(schema);
  const api = await database.serve({ Schemas: [schema], ...options });
  const [mine, theirs] = [newId(), newId()];
  await api.collection('Account').insertMany([
    { _id: mine, name: 'mine', user: viewer, ...values },
    { _id: theirs, name: 'theirs', user: stranger, ...values },
  ]);
  const idIn = (view: string) => (view === 'Self' ? mine : theirs);
  const read = (view: string, selection: string) =>
    api.value(`{ getId${view}AccountsWhole(id: "${String(idIn(view))}") { ${selection} } }`);
  const counting = (view: string, args: string) => `{ getFiltered${view}AccountsCount(${args}) }`;
  return { ...api, mine, theirs, read, counting };
}

const filterOf = (filter: object) => `filter: ${JSON.stringify(JSON.stringify(filter))}`;
const refusal = { code: 'BAD_USER_INPUT' };

describe('a credential, with no readers', () => {
  it('is null in every range and part of Others and Mixed, and its owner reads it', async () => {
    const { run, mine, theirs } = await accounts(
      { apiKey: String },
      { apiKey: 'k' },
      { config: { nameField: 'apiKey' } },
    );
    for (const view of ['Self', ...STRANGERS_VIEWS]) {
      const value = view === 'Self' ? 'k' : null;
      const rows = (row: object) => (view === 'Mixed' ? [row, row] : [row]);
      for (const [part, field] of [
        ['Whole', 'apiKey'],
        ['NameAndId', 'name'],
      ] as const) {
        const [name, row] = [`${view}Accounts${part}`, { [field]: value }];
        const answer = await run(`{
          all: getAll${name} { ${field} }
          filtered: getFiltered${name}(where: { name: { exists: true } }) { ${field} }
          page: getPaginated${name}(pagination: { limit: 5 }) { data { ${field} } }
          one: getId${name}(id: "${String(view === 'Self' ? mine : theirs)}") { ${field} }
        }`);
        expect(answer).toEqual({
          data: { all: rows(row), filtered: rows(row), page: { data: rows(row) }, one: row },
        });
      }
      expect(
        await run(`{ slice: getCursor${view}AccountsWhole(first: 5) { edges { node { apiKey } } } }`),
      ).toEqual({
        data: { slice: { edges: rows({ node: { apiKey: value } }) } },
      });
    }
  });

  it('is null wherever it lies, and whatever mongoose makes of it', async () => {
    const login = () => new Schema({ label: String, password: String }, { _id: false });
    const stored = { label: 'l', password: 'p' };
    const { read } = await accounts(
      {
        nested: { label: String, password: String },
        single: login(),
        list: [login()],
        map: { type: Map, of: login() },
        apiKeys: { type: Map, of: String },
        marked: { type: Map, of: { type: String, private: true } },
        items: [{ type: String, hide: true }],
        credentials: { label: String },
        salt: { type: String, get: (salt: string) => `${salt}!` },
        clientSecret: { type: String, default: 'made' },
        ak: { type: String, alias: 'accessToken' },
      },
      {
        nested: stored,
        single: stored,
        list: [stored],
        map: { a: stored },
        apiKeys: { a: 'k' },
        marked: { a: 'k' },
        items: ['k'],
        credentials: { label: 'l' },
        salt: 's',
        ak: 't',
      },
    );
    const lean = `nested { label password } single { label password } list { label password }
      map { value { label password } } apiKeys { value } marked { value } items credentials { label }
      clientSecret accessToken`;
    const around = (each: object) => ({ nested: each, single: each, list: [each], map: [{ value: each }] });
    expect(await read('Self', `${lean} salt`)).toEqual({
      ...around(stored),
      apiKeys: [{ value: 'k' }],
      marked: [{ value: 'k' }],
      items: ['k'],
      credentials: { label: 'l' },
      clientSecret: 'made',
      accessToken: 't',
      salt: 's!',
    });
    const withheld = {
      ...around({ label: 'l', password: null }),
      apiKeys: null,
      marked: null,
      items: [],
      credentials: null,
      clientSecret: null,
      accessToken: null,
    };
    for (const view of STRANGERS_VIEWS) {
      expect(await read(view, lean)).toEqual(withheld);
      // The getter makes this a read of mongoose documents.
      expect(await read(view, `${lean} salt`)).toEqual({ ...withheld, salt: null });
    }
  });

  it('is null in a variant, and cannot be filtered by there', async () => {
    const { read, error, value, counting } = await accounts(
      {},
      { __t: 'Bot', apiKey: 'k' },
      {
        change: (schema) => void schema.discriminator('Bot', new Schema({ apiKey: String })),
      },
    );
    expect(await read('Self', '... on SelfAccountBotObject { apiKey }')).toEqual({ apiKey: 'k' });
    expect(await read('Others', '... on OthersAccountBotObject { apiKey }')).toEqual({ apiKey: null });
    for (const args of ['where: { asBot: { apiKey: { eq: "k" } } }', filterOf({ apiKey: 'k' })]) {
      expect(await error(counting('Others', args))).toMatchObject(refusal);
      expect(await value(counting('Self', args))).toBe(1);
    }
  });

  it('is shown to strangers by its own option alone', async () => {
    const apiKey = { type: String, mongql: { attach: { object: { others: true } } } };
    const { read } = await accounts(
      { apiKey, salt: String },
      { apiKey: 'k', salt: 's' },
      {
        config: { attach: { object: true } },
      },
    );
    expect(await read('Others', 'apiKey salt')).toEqual({ apiKey: 'k', salt: null });
    expect(await read('Mixed', 'apiKey salt')).toEqual({ apiKey: null, salt: null });
  });

  it('does not show in whether the nested object around it exists', async () => {
    const { read, value, counting, collection } = await accounts(
      {
        some: { label: String, password: String },
        only: { password: String },
        outer: { inner: { salt: String } },
      },
      {},
    );
    const selection = 'some { label } only { password } outer { inner { salt } }';
    const held = { some: { password: 'p' }, only: { password: 'p' }, outer: { inner: { salt: 's' } } };
    const cleared = { some: null, only: null, outer: { inner: null } };
    for (const $set of [{ name: 'none stored' }, cleared, held]) {
      await collection('Account').updateMany({}, { $set });
      expect(await read('Others', selection)).toEqual({ some: null, only: null, outer: null });
      for (const path of Object.keys(held))
        expect(await value(counting('Others', `where: { ${path}: { exists: true } }`))).toBe(0);
    }
    expect(await value(counting('Self', 'where: { only: { exists: true } }'))).toBe(1);
  });

  it('cannot be filtered or sorted by, except by its owner', async () => {
    const login = new Schema({ label: String, password: String }, { _id: false });
    const stored = { label: 'l', password: 'p' };
    const { value, error, counting } = await accounts(
      {
        apiKey: String,
        nested: { label: String, password: String },
        single: login,
        list: [login],
        map: { type: Map, of: login },
        apiKeys: { type: Map, of: String },
      },
      {
        apiKey: 'k',
        nested: stored,
        single: stored,
        list: [stored],
        map: { a: stored },
        apiKeys: { a: 'k' },
      },
    );
    const conditions = [
      'where: { apiKey: { startsWith: "k" } }',
      'where: { not: { apiKey: { exists: false } } }',
      'where: { nested: { password: { eq: "p" } } }',
      'where: { list: { some: { password: { eq: "p" } } } }',
      'where: { map: { key: "a", value: { password: { eq: "p" } } } }',
      'where: { apiKeys: { key: "a" } }',
      ...[
        { $or: [{ apiKey: { $regex: '^k' } }] },
        { 'single.password': 'p' },
        { 'list.0.password': 'p' },
        { 'map.a.password': 'p' },
        { nested: stored },
        { single: { $in: [stored] } },
        { list: { $all: [stored] } },
        { list: { $elemMatch: { $eq: stored } } },
        { map: { a: stored } },
      ].map(filterOf),
    ];
    const orders = (view: string) => [
      `{ getFiltered${view}AccountsWhole(orderBy: [{ apiKey: ASC }]) { name } }`,
      `{ getPaginated${view}AccountsWhole(pagination: { sort: "-nested.password" }) { count data { name } } }`,
      `{ getCursor${view}AccountsWhole(first: 1, orderBy: [{ single: { password: ASC } }]) { edges { cursor } } }`,
    ];
    for (const args of conditions) expect(await value(counting('Self', args)), args).toBe(1);
    for (const query of orders('Self')) await value(query);
    for (const view of STRANGERS_VIEWS)
      for (const query of [...conditions.map((args) => counting(view, args)), ...orders(view)])
        expect(await error(query), query).toMatchObject(refusal);
    expect(await value(counting('Others', 'where: { list: { some: { label: { eq: "l" } } } }'))).toBe(1);
  });

  it('follows the view of each document that a reference leads to', async () => {
    const { read, collection, mine, theirs } = await accounts(
      {
        apiKey: String,
        friends: [refTo('Account')],
        sponsor: refTo('Account', { private: true }),
        backers: [refTo('Account', { private: true })],
      },
      { apiKey: 'k' },
    );
    await collection('Account').updateMany(
      {},
      { $set: { friends: [mine, theirs], sponsor: mine, backers: [mine] } },
    );
    const selection = 'friends { apiKey } sponsor { name } backers { name }';
    const friends = [{ apiKey: 'k' }, { apiKey: null }];
    expect(await read('Self', selection)).toEqual({
      friends,
      sponsor: { name: 'mine' },
      backers: [{ name: 'mine' }],
    });
    expect(await read('Others', selection)).toEqual({ friends, sponsor: null, backers: [] });
  });

  it('joins no relation for a stranger, on either side', async () => {
    const joins = { byLocal: ['apiKey', 'label'], byForeign: ['label', 'apiKey'] };
    const { read } = await accounts(
      { apiKey: String, label: String },
      { apiKey: 'k', label: 'k' },
      {
        change(schema) {
          for (const [name, [localField, foreignField]] of Object.entries(joins)) {
            const join = { ref: 'Account', localField, foreignField };
            schema.virtual(name, join);
            schema.virtual(`${name}One`, { ...join, justOne: true, options: { sort: '-name' } });
            schema.virtual(`${name}Count`, { ...join, count: true });
          }
        },
      },
    );
    const through = (view: string, name: string) =>
      read(view, `list: ${name} { name } one: ${name}One { name } count: ${name}Count`);
    const [mine, theirs] = [{ name: 'mine' }, { name: 'theirs' }];
    expect(await through('Self', 'byLocal')).toEqual({ list: [mine, theirs], one: theirs, count: 2 });
    expect(await through('Others', 'byLocal')).toEqual({ list: [], one: null, count: 0 });
    for (const view of ['Self', 'Others'])
      expect(await through(view, 'byForeign')).toEqual({ list: [mine], one: mine, count: 1 });
  });

  it("serves a virtual's own sort and match, as a path with select: false does, and no client's", async () => {
    const { read, error, collection, mine } = await accounts(
      { apiKey: String, team: String },
      { apiKey: 'a', team: 't' },
      {
        change(schema) {
          const join = { ref: 'Account', localField: 'team', foreignField: 'team' };
          schema.virtual('mates', {
            ...join,
            match: { apiKey: { $exists: true } },
            options: { sort: 'apiKey' },
          });
        },
      },
    );
    await collection('Account').updateOne({ _id: mine }, { $set: { apiKey: 'b' } });
    await collection('Account').insertOne({ name: 'keyless', team: 't', user: stranger });
    expect((await read('Self', 'mates { name apiKey }')).mates).toEqual([
      { name: 'theirs', apiKey: null },
      { name: 'mine', apiKey: 'b' },
    ]);
    for (const args of ['sort: "apiKey"', filterOf({ apiKey: 'a' })])
      expect(await error(`{ getAllSelfAccountsWhole { mates(${args}) { name } } }`)).toMatchObject(refusal);
  });

  it('is null in what an own resolver returns, and is no condition for access()', async () => {
    const { value, error } = await accounts(
      { apiKey: String },
      { apiKey: 'k' },
      {
        options: {
          Typedefs: {
            base: `extend type Query {
            documents: [AccountInterface!]!, lean: [AccountInterface!]!, typed: [MixedAccountObject!]!, guess: Int
          }`,
          },
          Resolvers: {
            base: {
              Query: {
                documents: (_parent, _args, { Account }) => Account.find(),
                lean: (_parent, _args, { Account }) => Account.find().lean(),
                typed: (_parent, _args, context, info) => access('Account', context, info).find('mixed'),
                guess: (_parent, _args, context, info) =>
                  access('Account', context, info).count('others', { filter: { apiKey: 'k' } }),
              },
            },
          },
        },
      },
    );
    for (const field of ['documents', 'lean'])
      expect(await value(`{ ${field} { apiKey } }`)).toEqual([{ apiKey: 'k' }, { apiKey: null }]);
    expect(await value('{ typed { apiKey } }')).toEqual([{ apiKey: null }, { apiKey: null }]);
    expect(await error('{ guess }')).toMatchObject(refusal);
  });

  it('is in no result and no error of a write to shared data', async () => {
    const apiKey = { type: String, minlength: 5 };
    const hook = resource('hook', { name: String, apiKey }, { owner: false, authorize: () => true });
    const { value, error, collection } = await database.serve({ Schemas: [hook] });
    await collection('Hook').createIndex({ apiKey: 1 }, { unique: true });
    const create = 'mutation { createHook(data: { apiKey: "hunter2" }) { id apiKey } }';
    const { id, ...created } = await value(create);
    expect(created).toEqual({ apiKey: null });
    const update = `mutation { updateHooks(datas: [{ id: "${id}", name: "n" }]) { apiKey } }`;
    expect(await value(update)).toEqual([{ apiKey: null }]);
    expect(await error(create)).toEqual({
      message: 'Another Hook with this apiKey exists already.',
      code: 'CONFLICT',
      fields: [{ path: 'apiKey', message: 'This value is taken.' }],
    });
    await collection('Hook').updateMany({ apiKey: 'hunter2' }, { $set: { apiKey: 'xyz' } });
    const invalid = await error(`mutation { updateHook(data: { id: "${id}", apiKey: "xyz" }) { id } }`);
    expect(invalid.fields).toEqual([{ path: 'apiKey', message: 'This value is not valid.' }]);
    expect(await value(`mutation { deleteHook(id: "${id}") { apiKey } }`)).toEqual({ apiKey: null });
  });
});

describe('a non-null credential', () => {
  const closed = (type: unknown, more: object = {}) => ({ type, required: true, private: true, ...more });

  it('reads as the emptiest value of its type', async () => {
    const required = { type: String, required: true };
    const inner = new Schema({
      text: required,
      optional: { type: String, default: 'made' },
      deep: { type: new Schema({ text: required }, { _id: false }), required: true },
      friend: refTo('Account'),
    });
    inner.virtual('mates', { ref: 'Account', localField: 'text', foreignField: 'name' });
    const { read } = await accounts(
      {
        text: closed(String),
        number: closed(Number),
        flag: closed(Boolean),
        date: closed(Date),
        objectId: closed(Schema.Types.ObjectId),
        uuid: closed(Schema.Types.UUID),
        big: closed(BigInt),
        decimal: closed(Schema.Types.Decimal128),
        bytes: closed(Buffer),
        json: closed(Schema.Types.Mixed),
        choice: closed(String, { enum: ['first-one', 'second'] }),
        list: closed([String]),
        map: closed(Map, { of: String }),
        object: closed(inner),
      },
      {
        text: 't',
        number: 1,
        flag: true,
        choice: 'second',
        list: ['a'],
        object: { text: 'mine', deep: { text: 't' } },
      },
    );
    const selection = `text number flag date objectId uuid big decimal bytes json choice list map { key }
      object { id text optional deep { text } friend { name } mates { name } }`;
    expect(await read('Others', selection)).toEqual({
      text: '',
      number: 0,
      flag: false,
      date: '1970-01-01T00:00:00.000Z',
      objectId: '',
      uuid: '00000000-0000-0000-0000-000000000000',
      big: '0',
      decimal: '0',
      bytes: '',
      json: {},
      choice: 'FIRST_ONE',
      list: [],
      map: [],
      object: { id: '', text: '', optional: null, deep: { text: '' }, friend: null, mates: [] },
    });
  });

  it('has a value that each built-in scalar can serve', async () => {
    // A `Password` is in no view that its path does not ask for.
    const names = [...SCALAR_CATALOG.keys()].filter((name) => name !== 'Password');
    const paths = names.map((scalar) => [`as${scalar}`, closed(String, { mongql: { scalar } })]);
    const { run } = await accounts(Object.fromEntries(paths), {});
    const aliases = names.map((name) => `${name}: getIdOthersAccountsWhole(id: $id) { as${name} }`);
    const [{ id }] = (await run('{ all: getAllOthersAccountsWhole { id } }')).data.all;
    const { errors = [] } = await run(`query($id: ID!) { ${aliases.join(' ')} }`, { id });
    expect(errors.map(({ path }: { path: string[] }) => path[0]).join(' ')).toBe('');
  });
});
