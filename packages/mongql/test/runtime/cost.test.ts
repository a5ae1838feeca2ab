import { GraphQLJSON } from 'graphql-scalars';
import mongoose from 'mongoose';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { newId, refTo, resource, serve } from '../support/serve.js';

type Api = Awaited<ReturnType<typeof serve>>;

const { BSON } = mongoose.mongo;
const shared = { owner: false } as const;
const times = <Item>(length: number, make: (n: number) => Item) => Array.from({ length }, (_, n) => make(n));
const aliases = (count: number, field: string) => times(count, (n) => `a${n}: ${field}`).join(' ');

/** Counts the rows and bytes that the database sends from now on. */
function watchReplies({ connection }: Api) {
  const sent = { rows: 0, bytes: 0 };
  connection.getClient().on('commandSucceeded', ({ reply }) => {
    // A read of raw documents leaves the whole cursor undecoded.
    const { cursor = {} } = reply as { cursor?: object };
    const { firstBatch, nextBatch } =
      cursor instanceof Uint8Array ? BSON.deserialize(cursor) : (cursor as never);
    for (const row of firstBatch ?? nextBatch ?? []) {
      sent.rows++;
      sent.bytes += row instanceof Uint8Array ? row.length : BSON.calculateObjectSize(row);
    }
  });
  return sent;
}

describe('a document that lists itself 4,000 times', () => {
  it('is refused before its list is gone through for each of them', async () => {
    const get = vi.fn((value: unknown) => value);
    const pals = { type: [refTo('Member')], get };
    const member = resource('member', { pals, links: [{ to: refTo('Member') }] }, shared);
    const { run, collection, reads } = await serve({ Schemas: [member] });
    const _id = newId();
    await collection('Member').insertOne({
      _id,
      pals: times(4000, () => _id),
      links: times(400, () => ({ to: _id })),
    });
    for (const fields of ['pals { pals { id } }', 'links { to { links { to { id } } } }']) {
      const { data, errors } = await run(`{ getMixedMembersWhole { ${fields} } }`);
      expect(data).toBeNull();
      expect(errors).toMatchObject([
        { path: ['getMixedMembersWhole'], extensions: { code: 'LIMIT_EXCEEDED' } },
      ]);
      expect(reads).toHaveLength(2);
    }
    expect(get.mock.calls.length).toBeLessThan(20);
  });
});

describe('a relation', () => {
  it('by a tag that all posts share reads a few rows for each tag', async () => {
    const post = resource('post', { n: Number, tags: [String] }, shared);
    const join = { ref: 'Post', localField: 'tags', foreignField: 'tags' };
    post.virtual('related', join);
    post.virtual('relatedCount', { ...join, count: true });
    // Room for the answer and no more.
    const api = await serve({ Schemas: [post], limits: { documents: 1200 } });
    await api.collection('Post').insertMany(times(300, (n) => ({ n, tags: ['all', `own ${n}`] })));
    const sent = watchReplies(api);
    expect(
      await api.value('{ getMixedPostsWhole { related(limit: 3, sort: "-n") { n } relatedCount } }'),
    ).toEqual(times(300, () => ({ related: [{ n: 299 }, { n: 298 }, { n: 297 }], relatedCount: 300 })));
    // The posts; their ids by tag; the three that are served; and a tally for each set of tags.
    expect(sent.rows).toBe(300 + 303 + 3 + 300);
    expect(api.reads.findLast(({ name }) => name === 'find')?.command.filter).toMatchObject({
      _id: { $in: { length: 3 } },
    });
  });

  it('reads its filter once, however many parents there are', async () => {
    const post = resource('post', { code: Number, tag: String }, shared);
    post.virtual('twins', { ref: 'Post', localField: 'code', foreignField: 'code' });
    const { value, collection, reads } = await serve({ Schemas: [post] });
    await collection('Post').insertMany(
      times(100, (code) => ({ code, tag: code === 1 ? 'wanted' : 'other' })),
    );
    const expected = times(100, (code) => ({ twins: code === 1 ? [{ code }] : [] }));
    const parse = vi.spyOn(JSON, 'parse');
    const stringify = vi.spyOn(JSON, 'stringify');
    const parseLiteral = vi.spyOn(GraphQLJSON, 'parseLiteral');
    onTestFinished(() => void vi.restoreAllMocks());

    const text = '{ "tag": "wanted" }';
    const source = 'query($filter: JSON) { getMixedPostsWhole { twins(filter: $filter) { code } } }';
    expect(await value(source, undefined, { filter: text })).toEqual(expected);
    expect(parse.mock.calls.filter(([given]) => given === text)).toHaveLength(1);
    expect(stringify.mock.calls.filter(([given]) => given?.filter === text)).toHaveLength(1);
    expect(reads).toHaveLength(2);

    const literal = 'query($tag: JSON) { getMixedPostsWhole { twins(filter: { tag: $tag }) { code } } }';
    expect(await value(literal, undefined, { tag: 'wanted' })).toEqual(expected);
    // Once to validate the query, and once to run it.
    expect(parseLiteral).toHaveBeenCalledTimes(2);
    expect(await value(literal, undefined, { tag: 'none' })).toEqual(times(100, () => ({ twins: [] })));
  });

  it('neither counts nor reads the documents that it skips', async () => {
    const post = resource('post', {}, shared);
    post.virtual('comments', { ref: 'Comment', localField: '_id', foreignField: 'post' });
    const comment = resource('comment', { post: refTo('Post'), n: Number, text: String }, shared);
    const api = await serve({ Schemas: [post, comment], limits: { documents: 100 } });
    const { insertedId } = await api.collection('Post').insertOne({});
    const text = 'x'.repeat(4000);
    await api.collection('Comment').insertMany(times(130, (n) => ({ post: insertedId, n, text })));
    const sent = watchReplies(api);
    for (const [slice, found] of [
      ['skip: 120, limit: 2', [120, 121]],
      ['skip: 128', [128, 129]],
      ['skip: 120, limit: 2, sort: "-n"', [9, 8]],
    ] as const) {
      sent.bytes = 0;
      expect(await api.value(`{ getMixedPostsWhole { comments(${slice}) { n text } } }`)).toEqual([
        { comments: found.map((n) => ({ n, text })) },
      ]);
      expect(Math.floor(sent.bytes / text.length)).toBe(2);
      // Nor does MongoDB keep their text in memory while it ranks them.
      expect(JSON.stringify(api.reads[1]!.command.pipeline)).not.toMatch(/text|ROOT/);
    }
  });
});

describe('a repeated field counts its document again', () => {
  const all = (_: unknown, __: unknown, { Post }) => Post.find().lean();
  const own = {
    TypeDefs: `type Hits { items: [MixedPostObject!]! }
      type Query { raw: [MixedPostObject!] hits: Hits }
      extend type MixedPostObject { all: [MixedPostObject!] same: MixedPostObject }`,
    Resolvers: {
      Query: { raw: all, hits: async (...given: Parameters<typeof all>) => ({ items: await all(...given) }) },
      MixedPostObject: { all, same: (parent: unknown) => parent },
    },
  };
  async function servePosts(rows: number, documents: number) {
    const post = resource('post', { title: String, meta: { lang: String }, pals: [refTo('Post')] }, own);
    const api = await serve({ Schemas: [post], limits: { documents } });
    const ids = times(rows, newId);
    await api
      .collection('Post')
      .insertMany(ids.map((_id, n) => ({ _id, title: 't', meta: { lang: 'en' }, pals: n === 0 ? ids : [] })));
    return { ...api, first: `getIdMixedPostsWhole(id: "${String(ids[0])}")` };
  }

  it('wherever it stands', async () => {
    const { run, first } = await servePosts(10, 105);
    const titles = (n: number) => aliases(n, 'title');
    for (const source of [
      (n: number) => `{ getMixedPostsWhole { ${titles(n)} } }`,
      (n: number) => `{ ${aliases(n, 'getMixedPostsWhole { title }')} }`,
      (n: number) => `{ getMixedPostsWhole { meta { ${aliases(n, 'lang')} } } }`,
      (n: number) => `{ getMixedPostsWhole { ${aliases(n, 'meta { lang }')} } }`,
      (n: number) => `{ getMixedPostsWhole { title ...F } } fragment F on PostInterface { ${titles(n - 1)} }`,
      (n: number) => `{ getCursorMixedPostsWhole { edges { node { ${titles(n)} } } } }`,
      (n: number) => `{ ${first} { pals { ${titles(n)} } } }`,
      (n: number) => `{ raw { ${titles(n)} } }`,
      (n: number) => `{ hits { items { ${titles(n)} } } }`,
      (n: number) => `{ ${first} { all { ${titles(n)} } } }`,
      (n: number) => `{ getMixedPostsWhole { same { ${titles(n)} } } }`,
    ]) {
      expect((await run(source(10))).errors, source(2)).toBeUndefined();
      expect((await run(source(11))).errors?.[0].extensions.code, source(2)).toBe('LIMIT_EXCEEDED');
    }
  });

  it("in a mutation's result, before anything is written", async () => {
    const { value, error, collection } = await servePosts(1, 100);
    const create = (n: number) => `mutation { createPosts(datas: [{}, {}]) { ${aliases(n, 'title')} } }`;
    expect((await error(create(51), newId())).code).toBe('LIMIT_EXCEEDED');
    expect(await collection('Post').countDocuments()).toBe(1);
    expect(await value(create(50), newId())).toHaveLength(2);
  });

  it('so that 75 aliases on 1,200 rows are served, and 1,000 are not', async () => {
    const { value, error } = await servePosts(1200, 100_000);
    const rows = await value(`{ getMixedPostsWhole { id meta { lang } ${aliases(75, 'title')} } }`);
    expect([rows.length, rows[1199].a74]).toEqual([1200, 't']);
    expect((await error(`{ getMixedPostsWhole { ${aliases(1000, 'title')} } }`)).code).toBe('LIMIT_EXCEEDED');
  });
});

describe('references to nothing', () => {
  const serveMembers = (type: unknown) =>
    serve({
      Schemas: [resource('member', { _id: type, pals: [{ type, ref: 'Member' }] }, shared)],
      limits: { documents: 10 },
    });

  it('are looked for in parts that each fit a command', async () => {
    const { value, collection, reads } = await serveMembers(String);
    const gone = times(1000, (n) => String(n).padEnd(1000, '.'));
    await collection('Member').insertOne({ _id: 'a' as never, pals: [...gone, 'a'] });
    expect(await value('{ getMixedMembersWhole { pals { id } } }')).toEqual([{ pals: [{ id: 'a' }] }]);
    expect(
      reads.slice(1).map(({ command }) => (command.filter as { _id: { $in: [] } })._id.$in.length),
    ).toEqual([662, 339]);
  });

  it('are refused before any is looked for, past half a million', async () => {
    const { error, collection, reads } = await serveMembers(Number);
    await collection('Member').insertOne({ _id: -1 as never, pals: times(500_020, (n) => n) });
    expect((await error('{ getMixedMembersWhole { pals { id } } }')).code).toBe('LIMIT_EXCEEDED');
    expect(reads).toHaveLength(1);
  });
});

describe('four reads run at once', () => {
  it('counts and reads by id among them', async () => {
    const post = resource('post', {}, shared);
    const running = { now: 0, most: 0 };
    post.pre(
      ['countDocuments', 'findOne'],
      () => void (running.most = Math.max(running.most, ++running.now)),
    );
    post.post(['countDocuments', 'findOne'], () => void running.now--);
    const { run, collection } = await serve({ Schemas: [post] });
    const id = String((await collection('Post').insertOne({})).insertedId);
    for (const [field, expected] of [
      ['getMixedPostsCount', 1],
      [`getIdMixedPostsWhole(id: "${id}") { id }`, { id }],
      ['getCursorMixedPostsWhole { totalCount }', { totalCount: 1 }],
    ] as const) {
      running.most = 0;
      const { data } = await run(`{ ${aliases(12, field)} }`);
      expect(Object.values(data)).toEqual(times(12, () => expected));
      expect(running, field).toEqual({ now: 0, most: 4 });
    }
  });
});
