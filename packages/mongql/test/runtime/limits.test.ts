import { setTimeout } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { serveBlog } from '../support/blog.js';
import { newId } from '../support/serve.js';

const nest = (depth: number, open: string, core: string, close: string) =>
  open.repeat(depth) + core + close.repeat(depth);

describe('limits', () => {
  it('refuse one past each bound, and serve up to it', async () => {
    const limits = { rows: 2, page: 3, batch: 2, filterDepth: 4, filterSize: 3 };
    const { value, error, a } = await serveBlog({ global: { limits } });
    const pairs = [
      ['{ getSelfPostsWhole { id } }', '{ getMixedPostsWhole { id } }'],
      [
        '{ getFilteredMixedPostsWhole(filter: { draft: true }) { id } }',
        '{ getFilteredMixedPostsWhole { id } }',
      ],
      [
        '{ getCursorSelfPostsWhole { edges { cursor } } }',
        '{ getCursorMixedPostsWhole { edges { cursor } } }',
      ],
      ...[
        (n: number) => `{ getPaginatedMixedPostsWhole(pagination: { limit: ${n} }) { count } }`,
        (n: number) => `{ getCursorMixedPostsWhole(first: ${n}) { totalCount } }`,
        (n: number) => `{ getCursorMixedPostsWhole(last: ${n}) { totalCount } }`,
        (n: number) => `{ getSelfUsersWhole { posts(limit: ${n}) { id } } }`,
        (n: number) =>
          `{ getFilteredMixedPostsCount(where: ${nest(n - 1, '{ and: [', '{ rank: { eq: 1 } }', '] }')}) }`,
        (n: number) => `{ getFilteredMixedPostsCount(where: { rank: { in: [${'1 '.repeat(n)}] } }) }`,
        (n: number) => `mutation { createPosts(datas: [${'{} '.repeat(n - 1)}]) { id } }`,
      ].map((source) => [source(3), source(4)]),
    ];
    for (const [within, beyond] of pairs) {
      await value(within!, a);
      expect((await error(beyond!, a)).code, beyond).toBe('LIMIT_EXCEEDED');
    }
    expect((await error('{ getMixedPostsWhole { id } }')).message).toMatch(/Paginated or Cursor/);
    expect((await error('{ getSelfUsersWhole { posts { id } } }', a)).code).toBe('LIMIT_EXCEEDED');
  });

  it('refuse a filter that is too deep to recurse into', async () => {
    const { error } = await serveBlog();
    for (const f of [nest(50_000, '{"$and":[', '{}', ']}'), `{"tags":${nest(50_000, '[', '', ']')}}`]) {
      expect(
        (await error('query($f: JSON) { getFilteredMixedPostsCount(filter: $f) }', undefined, { f })).code,
      ).toBe('LIMIT_EXCEEDED');
    }
  });

  it('count every document served to a request', async () => {
    const { value, error, run, reads } = await serveBlog({ global: { limits: { documents: 8 } } });
    await value('{ getMixedPostsWhole { user { name } } }');
    for (const source of [
      '{ getMixedPostsWhole { user { friends { id } } } }',
      '{ getMixedPostsWhole { user @skip(if: false) { friends { id } } } }',
      '{ a: getMixedPostsWhole { id } b: getMixedPostsWhole { id } c: getMixedUsersWhole { id } }',
      '{ getPaginatedMixedPostsWhole(pagination: {}) { a: data { id } b: data { id } c: data @skip(if: false) { id } } }',
      '{ getCursorMixedPostsWhole { edges { a: node { id } b: node { id } c: node @skip(if: false) { id } } } }',
    ]) {
      expect((await error(source)).code, source).toBe('LIMIT_EXCEEDED');
    }
    await run(
      `{ ${Array.from({ length: 200 }, (_, index) => `a${index}: getMixedPostsWhole { id }`).join(' ')} }`,
    );
    expect(reads.length).toBeLessThan(10);
  });

  it("load no more than the tightest root field's budget has room for", async () => {
    const { error, value, reads } = await serveBlog({ post: { limits: { documents: 3 } } });
    await error('{ getMixedPostsWhole { id } }');
    expect(reads[0]?.command.limit).toBe(4);
    const users = 'getMixedUsersWhole { friends { id } }';
    await value(`{ ${users} }`);
    expect((await error(`{ getMixedPostsCount ${users} }`)).code).toBe('LIMIT_EXCEEDED');
  });

  it('stop friends of friends twelve deep with one error', async () => {
    const { run, collection, reads } = await serveBlog();
    const friends = Array.from({ length: 30 }, newId);
    await collection('User').insertMany(friends.map((_id) => ({ _id, friends })));
    for (const field of ['friends {', 'friends @skip(if: false) {']) {
      const { data, errors } = await run(`{ getMixedUsersWhole { ${nest(12, field, 'id', '}')} } }`);
      expect({ data, codes: errors.map(({ extensions }) => extensions.code) }).toEqual({
        data: null,
        codes: ['LIMIT_EXCEEDED'],
      });
      expect(reads.length).toBeLessThanOrEqual(3);
    }
  });

  it("refuse an explosion under a user's resolver once for each row, not once for each leaf", async () => {
    const Resolvers = { Query: { raw: (_, __, { Post }) => Post.find().limit(5) } };
    const { run, collection, ids } = await serveBlog({
      post: { TypeDefs: 'type Query { raw: [MixedPostObject] }', Resolvers },
    });
    await collection('Post').insertMany(Array.from({ length: 200 }, () => ({ user: ids.a })));
    const { errors } = await run(`{ raw { ${nest(3, 'user { posts {', 'id', '} }')} } }`);
    expect(errors.length).toBeLessThanOrEqual(5);
    expect(errors[0].extensions.code).toBe('LIMIT_EXCEEDED');
  });

  it('leave no rejection unhandled when one item of a list is refused while another is pending', async () => {
    const { run, a, ids, collection } = await serveBlog({ global: { limits: { documents: 6 } } });
    await collection('User').updateOne({ _id: ids.a }, { $set: { friends: [ids.a, ids.b] } });
    const unhandled = vi.fn();
    process.on('unhandledRejection', unhandled);
    onTestFinished(() => void process.off('unhandledRejection', unhandled));
    const pending = '... on SelfUserObject @skip(if: false) { posts { user { posts { id } } } }';
    const refused = '... on OthersUserObject @skip(if: false) { none: posts(limit: 0) { id } }';
    const { errors } = await run(`{ getSelfUsersWhole { friends { ${pending} ${refused} } } }`, a);
    await setTimeout(100);
    expect(errors).toHaveLength(1);
    expect(unhandled).not.toHaveBeenCalled();
  });

  it('stop a read at timeMs', async () => {
    const slow = { $where: 'sleep(300) || true' };
    const { error } = await serveBlog({ post: { limits: { timeMs: 50 }, scope: { mixed: slow } } });
    for (const source of ['{ getMixedPostsWhole { id } }', '{ getMixedUsersWhole { posts { id } } }']) {
      expect(await error(source)).toEqual({
        code: 'LIMIT_EXCEEDED',
        message: expect.stringMatching(/too long/),
      });
    }
  });

  it("keep a driver's text from clients", async () => {
    const { error } = await serveBlog({ post: { scope: { mixed: { $expr: { $divide: ['$title', 0] } } } } });
    for (const source of [
      '{ getMixedPostsWhole { id } }',
      '{ getMixedPostsCount }',
      '{ getMixedUsersWhole { posts { id } } }',
      '{ getMixedUsersWhole { postCount } }',
    ]) {
      expect(await error(source)).toEqual({ message: 'The request could not be completed.' });
    }
  });
});
