import { graphql } from 'graphql';
import mongoose from 'mongoose';
import { describe, expect, inject, it, onTestFinished } from 'vitest';
import { Mongql, type SchemaConfig } from '../../src/index.js';
import { ann, bob, databaseForPeople } from '../support/people.js';
import { TOPOLOGIES, newId, refTo, resource, serve as serveAlone } from '../support/serve.js';

const { Schema, Types } = mongoose;
const serve = databaseForPeople();

type Data = Record<string, ReturnType<typeof JSON.parse>>;

const likes = { type: Number, default: 0, min: 0, max: 100 };
const editor = { listedIn: 'editors', can: ['update'] } as const;
const post = (paths: object = {}, config: SchemaConfig = {}) =>
  resource(
    'post',
    { title: String, likes, tags: [String], editors: [refTo('User')], user: refTo('User'), ...paths },
    { roles: { editor }, ...config },
  );

/** One stored post of Ann's, of which Bob is an editor. */
async function withPost(schema: mongoose.Schema, values: object = {}) {
  const api = await serve({ Schemas: [schema] });
  const _id = await api.add('Post', { user: ann.id, editors: [bob.id], ...values });
  const update = (args: string) => `mutation { postUpdate(by: { id: "${String(_id)}" }, ${args}) { id } }`;
  return {
    ...api,
    update,
    edit: (edit: string, who = ann) => api.as(who).outcome(update(`edit: { ${edit} }`)),
    read: () => api.stored('Post', _id),
    /** A write of the server's own, past the API. */
    change: (operators: object) => api.collection('Post').updateOne({ _id }, operators),
  };
}

describe('inc', () => {
  it('starts from the stored value, the default or 0, and keeps to min, max and the scalar', async () => {
    const paths = {
      stock: { type: Number, default: 5 },
      stats: { views: Number },
      rank: { type: Number, mongql: { scalar: 'Int' } },
    };
    const { edit, read } = await withPost(post(paths), { likes: 2, rank: 2 ** 31 - 1 });
    expect(await edit('likes: { inc: 3 }, stock: { inc: -1 }, stats: { views: { inc: 0.5 } }')).toBe('ok');
    const after = await read();
    expect(after).toMatchObject({ likes: 5, stock: 4, stats: { views: 0.5 } });
    expect(await edit('stock: { inc: 1 }, likes: { inc: -6 }')).toBe('BAD_USER_INPUT likes');
    expect(await edit('likes: { inc: 96 }')).toBe('BAD_USER_INPUT likes');
    expect(await edit('rank: { inc: 1 }')).toBe('BAD_USER_INPUT rank');
    expect(await read()).toEqual(after);
  });

  it('is exact for Decimal and BigInt, and refuses what they cannot hold', async () => {
    const { edit, read } = await withPost(post({ fee: Schema.Types.Decimal128, bytes: BigInt }), {
      fee: Types.Decimal128.fromString('0.1'),
      bytes: 2n ** 63n - 3n,
    });
    expect(await edit('fee: { inc: "0.20" }, bytes: { inc: "2" }')).toBe('ok');
    expect(await edit('bytes: { inc: "1" }')).toBe('BAD_USER_INPUT bytes');
    expect(await edit('fee: { inc: "1e40" }')).toBe('BAD_USER_INPUT fee');
    const { fee, bytes } = await read();
    expect([String(fee), String(bytes)]).toEqual(['0.30', '9223372036854775807']);
  });

  it("goes through a path's getter and setter", async () => {
    const price = { type: Number, get: (cents: number) => cents / 100, set: (whole: number) => whole * 100 };
    const { edit, read } = await withPost(post({ price }), { price: 250 });
    await edit('price: { inc: 1 }');
    expect(await read()).toMatchObject({ price: 350 });
  });
});

describe('a list', () => {
  it('takes values that are new after their setters, which meet no other item again', async () => {
    const tags = [{ type: String, lowercase: true }];
    const marks = [{ type: String, set: (mark: string) => `${mark}!` }];
    const { edit, read } = await withPost(post({ tags, marks }), { tags: ['a', 'Old', 'a'], marks: ['x!'] });
    await edit('tags: { add: ["A", "B", "b"] }, marks: { add: ["y", "x"] }');
    expect(await read()).toMatchObject({ tags: ['a', 'Old', 'a', 'b'], marks: ['x!', 'y!'] });
    await edit('tags: { remove: ["A", "none"] }, marks: { remove: ["x"] }');
    expect(await read()).toMatchObject({ tags: ['Old', 'b'], marks: ['y!'] });
  });

  it('adds, merges and removes embedded items, and keeps what no input can set', async () => {
    const links = [new Schema({ url: String, note: String, clicks: { type: Number, select: false } })];
    const [one, two] = [newId(), newId()];
    const { edit, read } = await withPost(post({ links }), {
      links: [one, two].map((_id) => ({ _id, url: 'old', note: 'n', clicks: 7 })),
    });
    await edit(`links: { update: [{ id: "${String(two)}", url: "new" }] }`);
    await edit('links: { add: [{ url: "third" }] }');
    await edit(`links: { remove: ["${String(one).toUpperCase()}"] }`);
    expect((await read()).links).toEqual([
      { _id: two, url: 'new', note: 'n', clicks: 7 },
      { _id: expect.any(Types.ObjectId), url: 'third' },
    ]);
    const again = `{ id: "${String(two)}" }`;
    for (const [change, path] of [
      [`update: [{ id: "${String(one)}" }]`, 'links.0.id'],
      ['update: [{ url: "x" }]', 'links.0.id'],
      [`update: [${again}, ${again}]`, 'links.1.id'],
    ])
      expect(await edit(`links: { ${change} }`)).toBe(`BAD_USER_INPUT ${path}`);
  });

  it('appends to items that have no id, and leaves the others as they are stored', async () => {
    const item = { text: { type: String, set: (text: string) => `<${text}>` }, n: Number };
    const steps = [{ text: 'a', n: 'junk' }];
    const { edit, read } = await withPost(post({ steps: [new Schema(item, { _id: false })] }), { steps });
    expect(await edit('steps: { add: [{ text: "b" }, { text: "b" }] }')).toBe('ok');
    expect((await read()).steps).toEqual([...steps, { text: '<b>' }, { text: '<b>' }]);
  });

  it('takes references by key, and only those that the writer can read', async () => {
    const paths = { slug: { type: String, unique: true }, seeAlso: [refTo('Post')] };
    const { edit, read, add } = await withPost(post(paths));
    const mine = await add('Post', { slug: 'mine', user: ann.id });
    const theirs = await add('Post', { slug: 'theirs', user: bob.id });
    expect(await edit('seeAlso: { add: [{ slug: "mine" }] }')).toBe('ok');
    expect(await edit('seeAlso: { add: [{ slug: "theirs" }] }')).toBe('BAD_USER_INPUT seeAlso.0');
    expect(await edit(`seeAlso: { add: [{ id: "${String(theirs)}" }] }`)).toMatch('BAD_USER_INPUT seeAlso.');
    expect((await read()).seeAlso).toEqual([mine]);
    await edit('seeAlso: { remove: [{ slug: "mine" }] }');
    expect((await read()).seeAlso).toEqual([]);
  });

  it('does not tell whether a hidden reference in an item holds an id', async () => {
    const source = refTo('Post', { mongql: { readers: ['owner'] } });
    const paths = { quotes: [new Schema({ text: String, source })] };
    const { edit, change, add } = await withPost(post(paths));
    const [item, held, other] = [newId(), await add('Post', {}), await add('Post', {})];
    await change({ $set: { quotes: [{ _id: item, source: held }] } });
    const guess = (id: unknown) =>
      edit(`quotes: { update: [{ id: "${String(item)}", source: { id: "${String(id)}" } }] }`, bob);
    expect([await guess(held), await guess(other)]).toEqual(Array(2).fill('BAD_USER_INPUT quotes.0.source'));
    expect(await edit('quotes: { add: [{ text: "more" }] }', bob)).toBe('ok');
  });
});

it('refuses an edit of the wrong form by its path, and writes nothing', async () => {
  const { as, update, read } = await withPost(post({ stats: { views: Number } }), { likes: 1 });
  const before = await read();
  for (const [args, path] of [
    ['data: { title: "b" }, edit: { tags: { add: ["a"], remove: ["b"] } }', 'tags'],
    ['edit: { likes: { inc: 1 }, tags: {} }', 'tags'],
    ['edit: { tags: { add: null } }', 'tags'],
    ['edit: { likes: null }', 'likes'],
    ['data: { likes: 1 }, edit: { likes: { inc: 1 } }', 'likes'],
    ['data: { stats: null }, edit: { stats: { views: { inc: 1 } } }', 'stats.views'],
  ])
    expect(await as(ann).outcome(update(args!))).toBe(`BAD_USER_INPUT ${path}`);
  expect(await as(ann).outcome(update('if: { likes: { eq: 1 } }'))).toBe('BAD_USER_INPUT');
  expect(await read()).toEqual(before);
});

it('does not edit away a stored value that does not fit its type', async () => {
  const paths = { views: Number, scores: [Number], sizes: [Number], stats: { views: Number } };
  const drifted = { likes: 'many', views: { a: 1 }, scores: [1, 'x'], sizes: 'x', stats: 'none' };
  const { edit, read, change } = await withPost(post(paths), drifted);
  for (const name of ['likes', 'views']) expect(await edit(`${name}: { inc: 1 }`)).toBe(`CONFLICT ${name}`);
  for (const name of ['scores', 'sizes'])
    expect(await edit(`${name}: { add: [2] }`)).toBe(`CONFLICT ${name}`);
  expect(await edit('stats: { views: { inc: 1 } }')).toBe('CONFLICT stats.views');
  expect(await read()).toMatchObject(drifted);
  await change({ $set: { likes: '7', views: null, tags: 'a', scores: null } });
  const all = 'likes: { inc: 1 }, views: { inc: 1 }, tags: { add: ["b"] }, scores: { add: [2] }';
  expect(await edit(all)).toBe('ok');
  expect(await read()).toMatchObject({ likes: 8, views: 1, tags: ['a', 'b'], scores: [2] });
});

it('edits a variant or a subdocument, and never turns one variant into another', async () => {
  const shape = new Schema({ size: Number }, { discriminatorKey: 'kind', _id: false });
  const schema = post({ shape });
  const path = schema.path<mongoose.Schema.Types.Subdocument>('shape');
  path.discriminator('Round', new Schema({ radius: Number }, { _id: false }));
  path.discriminator('Square', new Schema({ side: Number }, { _id: false }));
  schema.discriminator('Video', new Schema({ plays: Number }));
  schema.discriminator('Poll', new Schema({ votes: Number }));
  const { edit, read } = await withPost(schema, { __t: 'Video', shape: { kind: 'Round', radius: 1 } });
  await edit('asVideo: { plays: { inc: 1 } }, shape: { size: { inc: 3 }, asRound: { radius: { inc: 1 } } }');
  expect(await edit('asPoll: { votes: { inc: 1 } }')).toBe('BAD_USER_INPUT asPoll');
  expect(await edit('shape: { asSquare: { side: { inc: 1 } } }')).toBe('BAD_USER_INPUT shape.asSquare');
  expect(await read()).toMatchObject({ plays: 1, shape: { kind: 'Round', size: 3, radius: 2 } });
});

it('needs the right to set a field and to read it, and `if` the right to read', async () => {
  const paths = {
    budget: { type: Number, min: 0, mongql: { readers: ['owner'] } },
    rank: { type: Number, mongql: { writers: ['owner'] } },
  };
  const { edit, as, update } = await withPost(post(paths), { budget: 5 });
  expect(await edit('likes: { inc: 1 }', bob)).toBe('ok');
  expect(await edit('budget: { inc: -1 }', bob)).toBe('FORBIDDEN budget');
  expect(await edit('rank: { inc: 1 }', bob)).toBe('FORBIDDEN rank');
  for (const change of ['add', 'remove'])
    expect(await edit(`editors: { ${change}: ["${String(newId())}"] }`, bob)).toBe('FORBIDDEN editors');
  expect(await edit('likes: { inc: 1 }', { id: newId() })).toBe('NOT_FOUND');
  const guarded = update('edit: { budget: { inc: -1 }, rank: { inc: 1 } }, if: { budget: { eq: 5 } }');
  expect(await as(bob).outcome(update('data: {}, if: { budget: { eq: 5 } }'))).toMatch('FORBIDDEN');
  expect(await as(ann).outcome(guarded)).toBe('ok');
});

it('counts from the stored value where middleware does not select it', async () => {
  const schema = post();
  schema.pre(['find', 'findOne'], function () {
    this.select('-likes -tags');
  });
  const { edit, read } = await withPost(schema, { likes: 5, tags: ['a'] });
  expect(await edit('likes: { inc: 1 }, tags: { add: ["b"] }')).toBe('ok');
  expect(await read()).toMatchObject({ likes: 6, tags: ['a', 'b'] });
});

describe("the user's code", () => {
  it('sees an edit as classic data', async () => {
    const seen: unknown[] = [];
    const schema = post({}, { authorize: ({ data }) => seen.push(structuredClone(data)) > 0 });
    for (const hook of ['preupdate', 'postupdate']) schema.static(hook, (data: Data) => void seen.push(data));
    const { as, update, read } = await withPost(schema, { likes: 2, tags: ['a'] });
    await as(ann).value(update('data: { title: "t" }, edit: { likes: { inc: 1 }, tags: { add: ["b"] } }'));
    const id = String((await read())._id);
    expect(seen).toEqual(Array(3).fill({ id, title: 't', likes: 3, tags: ['a', 'b'] }));
  });

  it('is asked again when another write has changed what an edit makes', async () => {
    const schema = post({ tagCount: Number });
    let overtaking: object | undefined;
    schema.static('preupdate', async (data: Data) => {
      if (data.likes > 10) throw new Error('Too many.');
      if (data.tags) Object.assign(data, { tags: data.tags.toSorted(), tagCount: data.tags.length });
      if (overtaking) await change(overtaking);
      overtaking = undefined;
    });
    const { edit, read, change } = await withPost(schema, { likes: 0, tags: ['m'] });
    overtaking = { $push: { tags: 'z' } };
    expect(await edit('tags: { add: ["a"] }')).toBe('ok');
    overtaking = { $inc: { likes: 6 } };
    expect(await edit('likes: { inc: 6 }')).toBe('Too many.');
    expect(await read()).toMatchObject({ tags: ['a', 'm', 'z'], tagCount: 3, likes: 6 });
  });
});

describe('if', () => {
  it('must hold at the moment of the write, and runs no hook where it fails at once', async () => {
    const schema = post();
    let calls = 0;
    for (const hook of ['preupdate', 'predelete'])
      schema.static(hook, () => change({ $set: { likes: ++calls } }));
    const { as, update, read, change } = await withPost(schema, { likes: 0, title: 'a' });
    const by = `by: { id: "${String((await read())._id)}" }`;
    const remove = (test: string) =>
      as(ann).outcome(`mutation { postDelete(${by}, if: { ${test} }) { id } }`);
    const rename = (test: string) => as(ann).outcome(update(`data: { title: "b" }, if: { ${test} }`));
    expect([await rename('likes: { eq: 9 }'), await remove('likes: { eq: 9 }'), calls]).toEqual([
      'CONFLICT',
      'CONFLICT',
      0,
    ]);
    expect([await rename('likes: { eq: 0 }'), await remove('likes: { eq: 1 }')]).toEqual([
      'CONFLICT',
      'CONFLICT',
    ]);
    expect(await read()).toMatchObject({ title: 'a', likes: 2 });
    expect([await rename('likes: { gte: 2 }'), await remove('title: { eq: "b" }')]).toEqual(['ok', 'ok']);
  });

  it('asks of a reference only its id, and refuses a variable that was not given', async () => {
    const { as, update, add, change } = await withPost(post({ parent: refTo('Post') }));
    const parent = await add('Post', { user: ann.id, title: 'p' });
    await change({ $set: { parent } });
    const tried = (test: string) => as(ann).outcome(update(`data: {}, if: { ${test} }`));
    expect(await tried(`parent: { id: { eq: "${String(parent)}" } }`)).toBe('ok');
    expect(await tried('parent: { exists: false }')).toBe('CONFLICT');
    expect(await tried('parent: { or: [{ title: { eq: "p" } }] }')).toBe('BAD_USER_INPUT if');
    const unset = update('data: {}, if: { likes: { gte: 0, lte: $most } }');
    expect(await as(ann).outcome(unset.replace('mutation', 'mutation ($most: Float)'))).toBe(
      'BAD_USER_INPUT',
    );
  });
});

it.each(TOPOLOGIES)('counts concurrent edits from two servers, down to min (%s)', async (topology) => {
  const options = () => ({ Schemas: [post()], styles: ['compact' as const], readers: 'private' as const });
  const api = await serveAlone(options(), topology);
  const connection = mongoose.createConnection(inject(`${topology}Uri`), { dbName: api.connection.name });
  onTestFinished(() => connection.close());
  const second = new Mongql(options());
  const schema = await second.generateSchema();
  const contextValue = { ...second.generateModels(await connection.asPromise()), user: ann };
  const { insertedId } = await api.collection('Post').insertOne({ user: ann.id, likes: 12 });
  const results = await Promise.all(
    Array.from({ length: 16 }, (_, index) => {
      const edit = `{ likes: { inc: -1 }, tags: { add: ["${index}"] } }`;
      const source = `mutation { postUpdate(by: { id: "${String(insertedId)}" }, edit: ${edit}) { likes } }`;
      return index % 2 ? api.run(source, ann.id) : graphql({ schema, source, contextValue });
    }),
  );
  const codes = results.flatMap(({ errors }) => errors?.[0].extensions.code ?? []);
  expect(codes).toEqual(Array(4).fill('BAD_USER_INPUT'));
  const stored = (await api.collection('Post').findOne())!;
  expect(stored.likes).toBe(0);
  expect(stored.tags.toSorted()).toEqual(
    results.flatMap(({ data }, index) => (data ? `${index}` : [])).sort(),
  );
});
