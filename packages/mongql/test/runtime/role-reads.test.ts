import { execute, parse } from 'graphql';
import { compileQuery, type CompiledQuery } from 'graphql-jit';
import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import { access, type MongqlOptions } from '../../src/index.js';
import { newId, refTo, resource } from '../support/serve.js';
import { clientOf, sharedDatabase, viewer } from '../support/shared-database.js';
import { serveTeams, teamSchemas } from '../support/teams.js';

const { Schema } = mongoose;
const database = sharedDatabase();
const BOTH = { styles: ['classic', 'compact'], readers: 'private' } satisfies MongqlOptions;
const admin = { when: ({ user }) => user.role === 'admin' };
const editor = { listedIn: 'editors', can: ['update'] } as const;
const stranger = newId();

const titles = (list: { title: string }[] | { nodes: { title: string }[] }) =>
  ('nodes' in list ? list.nodes : list).map(({ title }) => title);
const only = (...readers: string[]) => ({ mongql: { readers } });

/** An API in both styles. `as` gives a client for whom the context says more of the viewer. */
async function serveBoth(Schemas: mongoose.Schema[], options: MongqlOptions = {}) {
  const api = await database.serve({ Schemas, ...BOTH, ...options });
  const models = Object.fromEntries(api.mongql.getResources().map((name) => [name, api.model(name)]));
  const as = (member?: object) =>
    clientOf(api.schema, { ...models, user: member && { id: viewer, ...member } });
  return { ...api, models, as };
}

it('puts a document in Self for each kind of role, in one read and one more for each hop', async () => {
  const { value, error, reads, collection, ann, bob, cy, core, as } = await serveTeams(
    { readers: 'signedIn' },
    'standalone',
  );
  await collection('Note').insertMany([
    { title: 'own', user: cy },
    { title: 'shared', user: ann, editors: [bob, cy] },
    { title: 'north', user: ann, region: 'north' },
    { title: 'team', user: stranger, team: core },
  ]);
  const seen = async (...request: [unknown, Record<string, unknown>?, object?]) => ({
    self: titles(await value('{ getSelfNotesWhole { title } }', ...request)),
    others: titles(await value('{ getOthersNotesWhole { title } }', ...request)),
  });
  expect(await seen(cy)).toEqual({ self: ['own', 'shared'], others: ['north', 'team'] });
  expect(await seen(bob)).toEqual({ self: ['shared', 'team'], others: ['own', 'north'] });
  expect(await seen(ann)).toEqual({ self: ['shared', 'north', 'team'], others: ['own'] });
  expect(await seen(...as({ role: 'admin' }))).toEqual({
    self: ['own', 'shared', 'north', 'team'],
    others: [],
  });
  expect((await seen(...as({ role: 'support', region: 'north' }))).others).toEqual(['team']);
  // Most of the notes have no region either.
  for (const member of [{ role: 'support' }, { role: 'support', region: null }, { region: 'north' }])
    expect((await seen(...as(member))).others).toEqual(['north', 'team']);

  const held = (role: string) => `{ notes(as: ${role}) { nodes { title } } }`;
  expect(titles(await value(held('member'), bob))).toEqual(['team']);
  expect(titles(await value(held('editor'), bob))).toEqual(['shared']);
  expect(titles(await value(held('owner'), bob))).toEqual([]);
  expect(titles(await value(held('admin'), bob))).toEqual([]);
  expect(await error(held('owner'))).toMatchObject({ code: 'UNAUTHENTICATED' });

  const collectionsRead = () => reads.map(({ name, command }) => command[name]);
  const twice = '{ a: notes { nodes { title budget } } b: getSelfNotesWhole { review { score } } }';
  await value(twice, ...as({ role: 'support', region: 'north' }));
  expect(collectionsRead()).toEqual(['memberships', 'teams', 'notes', 'notes']);
  await value('{ users { nodes { name email } } }', ...as({ role: 'admin' }));
  expect(collectionsRead()).toEqual(['users']);
});

it('takes only true from "when", and calls no function for a visitor', async () => {
  const calls: unknown[] = [];
  const when = ({ user }) => (calls.push(user), Promise.resolve(user.role));
  const where = ({ user }) => (calls.push(user), null);
  const { collection, as } = await serveBoth([
    resource(
      'note',
      { title: String, pin: { type: String, ...only('admin', 'local') }, user: refTo('User') },
      { readers: 'anyone', roles: { admin: { when }, local: { where } } },
    ),
  ]);
  await collection('Note').insertOne({ title: 'a', pin: '1', user: stranger });
  const pin = async (member?: object) => (await as(member).value('{ notes { nodes { pin } } }')).nodes[0].pin;
  expect(await pin()).toBeNull();
  expect(calls).toEqual([]);
  expect([await pin({ role: 'reader' }), await pin({ role: 1 }), await pin({ role: true })]).toEqual([
    null,
    null,
    '1',
  ]);
});

it('bounds every role by scope.self, and serves what lies outside it as a visitor gets it', async () => {
  const { collection, as } = await serveBoth([
    resource(
      'note',
      {
        title: String,
        body: { type: String, mongql: { readers: 'private' } },
        isArchived: Boolean,
        members: [{ user: refTo('User') }],
        user: refTo('User'),
      },
      {
        readers: 'anyone',
        scope: { self: { isArchived: { $ne: true } } },
        roles: { admin, member: { listedIn: 'members.user' } },
      },
    ),
  ]);
  const shared = { body: 'text', user: stranger, members: [{ user: stranger }, { user: viewer }] };
  await collection('Note').insertMany([
    { title: 'open', ...shared },
    { title: 'archived', ...shared, isArchived: true },
  ]);
  for (const { value, error } of [as({}), as({ role: 'admin' })]) {
    expect(titles(await value('{ getSelfNotesWhole { title } }'))).toEqual(['open']);
    expect(await value('{ getOthersNotesCount }')).toBe(0);
    expect((await value('{ notes { nodes { body } } }')).nodes).toEqual([{ body: 'text' }, { body: null }]);
    const byBody = (more: string) => `{ notes(where: { body: { eq: "text" } } ${more}) { nodes { title } } }`;
    expect(await error(byBody(''))).toMatchObject({ code: 'FORBIDDEN' });
    expect(titles(await value(byBody('as: member')))).toEqual(['open']);
  }
});

it('finds a role in a list that middleware does not select, and serves nothing of that list', async () => {
  const note = resource(
    'note',
    { pin: { type: String, ...only('member') }, members: [{ user: refTo('User') }], user: refTo('User') },
    { roles: { member: { listedIn: 'members.user' } } },
  );
  note.pre('find', function () {
    this.select('pin');
  });
  const { collection, value } = await serveBoth([note]);
  await collection('Note').insertOne({ pin: '1', user: stranger, members: [{ _id: newId(), user: viewer }] });
  expect(await value('{ notes { nodes { pin members { user } } } }')).toEqual({
    nodes: [{ pin: '1', members: [] }],
  });
});

it('follows "through" only where the match, middleware and scope let it, within limits.related', async () => {
  const [user, team, membership, note] = teamSchemas();
  for (const schema of [team!, membership!]) {
    schema.add({ isDeleted: Boolean, isFrozen: Boolean });
    schema.mongql = { ...schema.mongql, scope: { self: { isFrozen: { $ne: true } } } };
    schema.pre('find', function () {
      this.where({ isDeleted: { $ne: true } });
    });
  }
  const { collection, value, error } = await serveBoth([user!, team!, membership!, note!], {
    roles: { admin },
    limits: { related: 4 },
  });
  const join = async (title: string, ofTeam: object, ofMembership: object) => {
    const { insertedId } = await collection('Team').insertOne({ user: stranger, ...ofTeam });
    await collection('Membership').insertOne({
      team: insertedId,
      user: viewer,
      isActive: true,
      ...ofMembership,
    });
    await collection('Note').insertOne({ title, team: insertedId, user: stranger });
  };
  await join('member', {}, {});
  await join('pending', {}, { isActive: false });
  await join('not mine', {}, { user: stranger });
  for (const flag of ['isDeleted', 'isFrozen']) {
    await join(`team ${flag}`, { [flag]: true }, {});
    await join(`membership ${flag}`, {}, { [flag]: true });
  }
  const list = '{ notes { nodes { title } } }';
  expect(titles(await value(list))).toEqual(['member']);
  await join('fourth membership', {}, {});
  expect(titles(await value(list))).toEqual(['member', 'fourth membership']);
  await join('fifth membership', {}, {});
  expect(await error(list)).toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

describe('a field whose readers are roles', () => {
  const secret = { type: Number, required: true, ...only('owner') };
  const part = () => new Schema({ open: Number, secret }, { _id: false });

  async function serveDeep(more: object = {}) {
    const note = resource(
      'note',
      {
        name: { type: String, ...only('owner') },
        secret,
        nested: { open: Number, inner: { secret } },
        part: part(),
        rows: [part()],
        grid: [[part()]],
        parts: { type: Map, of: part() },
        scores: { type: Map, of: secret },
        tags: [{ type: String, ...only('owner') }],
        next: refTo('Note', only('owner')),
        editors: [refTo('User')],
        user: refTo('User'),
        ...more,
      },
      { roles: { editor }, virtuals: { double: { type: 'Float', needs: ['secret'], readers: ['owner'] } } },
    );
    note.virtual('double').get(function () {
      return Number(this.get('secret')) * 2;
    });
    note.virtual('previous', { ref: 'Note', localField: '_id', foreignField: 'next' });
    note.virtual('previousCount', { ref: 'Note', localField: '_id', foreignField: 'next', count: true });
    note.virtual('following', { ref: 'Note', localField: 'next', foreignField: '_id' });
    note.discriminator('Big', new Schema({ size: secret }));
    const api = await serveBoth([note]);
    const [own, shared] = [newId(), newId()];
    const pair = { open: 1, secret: 2 };
    const values = {
      __t: 'Big',
      name: 'n',
      secret: 2,
      size: 2,
      nested: { inner: { secret: 2 } },
      part: pair,
      rows: [pair],
      grid: [[pair]],
      parts: { a: pair },
      scores: { a: 2 },
      tags: ['t'],
      next: own,
    };
    await api.collection('Note').insertMany([
      { _id: own, ...values, user: viewer },
      { _id: shared, ...values, user: stranger, editors: [viewer] },
    ]);
    return { ...api, own: String(own), shared: String(shared) };
  }

  it.each([
    ['lean rows', {}, ''],
    ['documents', { title: { type: String, get: (text: string) => text } }, 'title double'],
  ])('is null for the others at any depth, in %s', async (_, more, extra) => {
    const { value, own } = await serveDeep(more);
    const fields = (variant: string) => `
      ${extra} secret nested { inner { secret } } part { open secret } rows { secret } grid { secret } tags
      parts { value { secret } } scores { value } next { id } following { id } previous { id } previousCount
      ... on ${variant} { size }`;
    const inside = (secret: number | null) => ({
      ...(extra && { title: null, double: secret && 4 }),
      secret,
      size: secret,
      part: { open: 1, secret },
      rows: [{ secret }],
      grid: [[{ secret }]],
      parts: [{ value: { secret } }],
    });
    const first = { id: own };
    const wanted = [
      // The shared note refers to this one too, by a path that its editor cannot read.
      {
        ...inside(2),
        nested: { inner: { secret: 2 } },
        tags: ['t'],
        scores: [{ value: 2 }],
        next: first,
        following: [first],
        previous: [first],
        previousCount: 1,
      },
      {
        ...inside(null),
        nested: null,
        tags: null,
        scores: null,
        next: null,
        following: null,
        previous: [],
        previousCount: 0,
      },
    ];
    expect((await value(`{ notes { nodes { ${fields('NoteBig')} } } }`)).nodes).toEqual(wanted);
    expect(await value(`{ getSelfNotesWhole { ${fields('SelfNoteBigObject')} } }`)).toEqual(wanted);
    expect(await value('{ getSelfNotesNameAndId { name } }')).toEqual([{ name: 'n' }, { name: null }]);
  });

  it('is used by a query only where the rules show it on every document in reach', async () => {
    const { value, error, collection, own, shared } = await serveDeep();
    const ids = async (args: string) =>
      (await value(`{ notes(${args}) { nodes { id } } }`)).nodes.map(({ id }) => id);
    expect(await ids('where: { nested: { exists: true } }')).toEqual([]);
    expect(await ids('where: { nested: { exists: true } }, as: owner')).toEqual([own]);
    expect(await ids('where: { part: { open: { eq: 1 } } }')).toEqual([own, shared]);
    // The viewer now owns all that is stored, which must make no difference.
    await collection('Note').deleteOne({ user: stranger });
    const is2 = '{ secret: { eq: 2 } }';
    for (const args of [
      `where: ${is2}`,
      `where: { not: { or: [{ nested: { inner: ${is2} } }] } }`,
      `where: { rows: { some: ${is2} } }`,
      `where: { grid: { some: { some: ${is2} } } }`,
      `where: { parts: { key: "a", value: ${is2} } }`,
      'where: { scores: { key: "a" } }',
      'where: { tags: { exists: true } }',
      'where: { asBig: { size: { eq: 2 } } }',
      'orderBy: [{ part: { secret: ASC } }]',
    ]) {
      for (const field of [
        `notes(${args}, as: editor) { totalCount }`,
        `notes(${args}) { totalCount }`,
        `getFilteredSelfNotesWhole(${args}) { id }`,
      ])
        expect(await error(`{ ${field} }`), field).toMatchObject({
          code: 'FORBIDDEN',
          message: expect.stringContaining('"as"'),
        });
      expect(await ids(`${args}, as: owner`), args).toEqual(args.includes('not') ? [] : [own]);
    }
    const counting = 'query($filter: JSON) { getFilteredSelfNotesCount(filter: $filter) }';
    for (const filter of [{ size: 2 }, { 'rows.0.secret': 2 }, { 'parts.a.secret': 2 }])
      expect(await error(counting, { filter })).toMatchObject({ code: 'FORBIDDEN' });
    for (const filter of [
      { part: { open: 1, secret: 2 } },
      { rows: { $all: [{ open: 1 }] } },
      { parts: { a: { open: 1 } } },
    ])
      expect((await error(counting, { filter })).message).toContain('as a whole');
    // This relation reaches only documents whose "next" the viewer reads, and so their own.
    expect(await value(`{ notes { nodes { previousCount(where: ${is2}) } } }`)).toEqual({
      nodes: [{ previousCount: 1 }],
    });
  });

  it('is not told by whether a write may set a reference to what it holds', async () => {
    const hidden = refTo('Note', only('owner'));
    const { collection, run, value } = await serveBoth([
      resource(
        'note',
        {
          next: hidden,
          rows: [{ label: String, next: hidden }],
          editors: [refTo('User')],
          user: refTo('User'),
        },
        { roles: { editor } },
      ),
    ]);
    const [id, row, held, other] = [newId(), newId(), newId(), newId()];
    await collection('Note').insertOne({
      _id: id,
      next: held,
      rows: [{ _id: row, next: held }],
      user: stranger,
      editors: [viewer],
    });
    const update = (data: string) =>
      `mutation { noteUpdate(by: { id: "${String(id)}" }, data: { ${data} }) { id } }`;
    for (const data of ['next: { id: "?" }', `rows: [{ id: "${String(row)}" }, { next: { id: "?" } }]`]) {
      const [guess, miss] = [held, other].map((each) => update(data.replace('?', String(each))));
      expect(await run(guess!)).toEqual(await run(miss!));
    }
    await value(update(`rows: [{ id: "${String(row)}", label: "kept" }, { next: { id: "${String(id)}" } }]`));
    expect((await collection('Note').findOne())?.rows).toMatchObject([{ next: held }, { next: id }]);
  });
});

const EXECUTORS = {
  'graphql-js': async (schema, source: string, contextValue: object) =>
    execute({ schema, document: parse(source), contextValue }),
  'graphql-jit': async (schema, source: string, context: object) =>
    (compileQuery(schema, parse(source)) as CompiledQuery).query(undefined, context, undefined),
};

describe.each(Object.entries(EXECUTORS))("the user's own resolvers under %s", (_, executor) => {
  const typedefs = `
    type Page { items: [Note!]! }
    extend type Query { lean: [Note!]!, documents: [Note!]!, classic: [NoteInterface!]!, page: Page!, held(id: ID!): Note, owned: [Note!]! }`;
  const all = ({ Note }) => Note.find().sort('title');

  async function serveOwn(more: object = {}) {
    const cost = { type: Number, ...only('local', 'editor') };
    const note = resource(
      'note',
      {
        title: String,
        region: String,
        cost,
        price: cost,
        task: new Schema({ cost }),
        editors: [refTo('User')],
        user: refTo('User'),
      },
      {
        readers: 'signedIn',
        roles: { editor, local: { where: ({ user }) => ({ region: (user as { region?: string }).region }) } },
      },
    );
    const Query = {
      lean: (_root, _args, context) => all(context).select('-region').lean(),
      documents: (_root, _args, context) => all(context),
      classic: (_root, _args, context) => all(context).lean(),
      page: async (_root, _args, context) => ({ items: await all(context).lean() }),
      held: (_root, { id }, context, info) => access('Note', context, info).findFor('update', id),
      owned: (_root, _args, context, info) => access('Note', context, info).find('self'),
      ...more,
    };
    const Note = {
      price: ({ price }) => price + 1,
      task: ({ task }) => Promise.resolve({ cost: task.cost }),
    };
    const api = await serveBoth([note], {
      Typedefs: { init: { note: typedefs } },
      Resolvers: { init: { note: { Query, Note } } },
    });
    const values = { cost: 1, price: 1, task: { cost: 1 }, user: stranger };
    const { insertedIds: ids } = await api.collection('Note').insertMany([
      { title: 'a', ...values, editors: [viewer] },
      { title: 'b', ...values, region: 'north' },
      { title: 'c', ...values },
    ]);
    const contextOf = (region: string) => ({ ...api.models, user: { id: viewer, region } });
    const ask = async (source: string, region = 'north') =>
      JSON.parse(JSON.stringify(await executor(api.schema, source, contextOf(region))));
    return { ...api, ids, ask };
  }

  it('give documents that are read by the roles held on each', async () => {
    const { ask, ids } = await serveOwn();
    const fields = '{ cost price task { cost } }';
    const shown = { cost: 1, price: 2, task: { cost: 1 } };
    const wanted = [shown, shown, { cost: null, price: null, task: null }];
    expect(
      await ask(`{ lean ${fields} documents ${fields} page { items ${fields} } notes { nodes ${fields} } }`),
    ).toEqual({
      data: { lean: wanted, documents: wanted, page: { items: wanted }, notes: { nodes: wanted } },
    });
    expect((await ask('{ classic { __typename ... on SelfNoteObject { cost } } }')).data.classic).toEqual([
      { __typename: 'SelfNoteObject', cost: 1 },
      { __typename: 'SelfNoteObject', cost: 1 },
      { __typename: 'OthersNoteObject' },
    ]);
    expect(
      await ask(
        `{ a: held(id: "${String(ids[0])}") { cost } b: held(id: "${String(ids[1])}") { cost } owned { id } }`,
      ),
    ).toEqual({
      data: { a: { cost: 1 }, b: null, owned: [] },
    });
  });

  it('may replace a generated query, and give a list of promises', async () => {
    const { ask } = await serveOwn({
      notes: async (_root, _args, context) => ({ nodes: await all(context).lean() }),
      documents: (_root, _args, { Note }) => [...'abc'].map((title) => Note.findOne({ title })),
    });
    const wanted = [{ cost: 1 }, { cost: 1 }, { cost: null }];
    expect(await ask('{ notes { nodes { cost } } documents { cost } }')).toEqual({
      data: { notes: { nodes: wanted }, documents: wanted },
    });
  });

  it('may give the same objects to contexts that differ only in a role', async () => {
    let cached: Promise<unknown> | undefined;
    const { ask } = await serveOwn({
      lean: (_root, _args, context) => (cached ??= all(context).lean().exec()),
    });
    const costs = async (region: string) =>
      (await ask('{ lean { cost } }', region)).data.lean.map(({ cost }) => cost);
    expect(await Promise.all([costs('north'), costs('south'), costs('north')])).toEqual([
      [1, 1, null],
      [1, null, null],
      [1, 1, null],
    ]);
  });
});

it('shares no read between fields of one request whose contexts differ only in a role', async () => {
  const { schema, collection, run } = await serveBoth([
    resource('note', { user: refTo('User') }, { roles: { admin } }),
  ]);
  await collection('Note').insertOne({ user: stranger });
  const field = schema.getQueryType()!.getFields().notes!;
  const { resolve } = field;
  field.resolve = (root, args, context, info) =>
    resolve!(root, args, { ...context, user: { id: viewer, role: info.path.key } }, info);
  expect(await run('{ admin: notes { totalCount } reader: notes { totalCount } }')).toEqual({
    data: { admin: { totalCount: 1 }, reader: { totalCount: 0 } },
  });
});
