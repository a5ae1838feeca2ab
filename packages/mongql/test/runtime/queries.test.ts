import mongoose from 'mongoose';
import { describe, expect, it, onTestFinished } from 'vitest';
import { newId, resource, serve } from '../support/serve.js';

async function servePeople(options: object = {}) {
  const person = resource(
    'person',
    {
      n: { type: String, alias: 'name' },
      email: { type: String, lowercase: true },
      age: Number,
      role: { type: String, enum: ['in-review', 'done'] },
      address: { city: String },
      tags: [String],
      grid: [[Number]],
      pets: [{ kind: String, legs: Number }],
      scores: { type: Map, of: Number },
      meta: {},
    },
    { owner: false },
    options,
  );
  const api = await serve({ Schemas: [person] });
  await api.collection('Person').insertMany([
    {
      n: 'a.b(c',
      email: 'a@x',
      age: 30,
      role: 'in-review',
      address: { city: 'Oslo' },
      tags: ['x', 'y'],
      grid: [[1], [2, 3]],
      pets: [
        { kind: 'cat', legs: 4 },
        { kind: 'hen', legs: 2 },
      ],
      scores: { go: 1 },
      meta: { a: { b: 1 } },
    },
    {
      n: 'aXb(c',
      age: 17,
      role: 'done',
      address: { city: 'Rome' },
      tags: ['x'],
      pets: [{ kind: 'cat', legs: 3 }],
      scores: { go: 5 },
    },
    { n: 'Z\n', age: null, tags: [] },
  ]);
  const names = async (args: string, variables?: Record<string, unknown>, declared = '') =>
    (
      await api.value(
        `query ${declared} { getFilteredMixedPeopleWhole(${args}) { name } }`,
        undefined,
        variables,
      )
    ).map(({ name }) => name);
  return { ...api, names };
}

const [A, B, Z] = ['a.b(c', 'aXb(c', 'Z\n'];

describe('where and filter', () => {
  it('find what they describe', async () => {
    const { names } = await servePeople();
    const cases = {
      'where: {}': [A, B, Z],
      'where: { name: { contains: "a.b(" } }': [A],
      'where: { name: { startsWith: "A", endsWith: "C", contains: "x", ignoreCase: true } }': [B],
      'where: { name: { eq: "axb(C", ignoreCase: true } }': [B],
      'where: { name: { endsWith: "Z" } }': [],
      'where: { name: { contains: "\\u0000" } }': [],
      'where: { email: { eq: "A@X" } }': [A],
      'where: { age: { gte: 18 }, address: { city: { eq: "Oslo" } } }': [A],
      'where: { or: [{ age: { lt: 18 } }, { age: { exists: false } }] }': [B, Z],
      'where: { or: [] }': [],
      'where: { not: { age: { in: [30, null] } } }': [B],
      'where: { role: { eq: IN_REVIEW } }': [A],
      'where: { address: { not: { city: { eq: "Oslo" } }, exists: true } }': [B],
      'where: { tags: { every: { eq: "x" } } }': [B, Z],
      'where: { tags: { every: { exists: true, contains: "x" } } }': [B, Z],
      'where: { tags: { some: { eq: "x" }, none: { eq: "y" } } }': [B],
      'where: { grid: { some: { some: { gt: 2 } } } }': [A],
      'where: { pets: { some: { kind: { eq: "cat" }, legs: { eq: 2 } } } }': [],
      'where: { pets: { some: { or: [{ legs: { eq: 2 } }] } } }': [A],
      'where: { pets: { some: {} } }': [A, B],
      'where: { pets: { every: { kind: { eq: "cat" } } } }': [B, Z],
      'where: { scores: { key: "go", value: { gt: 2 } } }': [B],
      'where: { scores: { key: "go" } }': [A, B],
      'where: { meta: { eq: { a: { b: 1 } } } }': [A],
      'filter: { role: "in-review" }': [A],
      'filter: { role: "IN_REVIEW", address: { city: "Oslo" } }': [A],
      'filter: "{\\"meta.a.b\\": 1, \\"tags\\": {\\"$size\\": 2, \\"$all\\": [\\"y\\"]}}"': [A],
      'filter: "{\\"name\\": {\\"$not\\": {\\"$regex\\": \\"^A\\", \\"$options\\": \\"i\\"}}}"': [Z],
      'filter: { tags: "x" }, where: { age: { lt: 20 } }': [B],
      'orderBy: [{ age: DESC }]': [A, B, Z],
      'orderBy: [{ address: { city: DESC } }, { name: ASC }]': [B, A, Z],
    };
    for (const [args, expected] of Object.entries(cases)) expect(await names(args), args).toEqual(expected);
  });

  it('refuse what is not allowed, and never drop it', async () => {
    const { error } = await servePeople();
    const filters = [
      '{"$where": "true"}',
      '{"$expr": {"$eq": [1, 1]}}',
      '{"name": {"$function": {}}}',
      '{"__proto__": {"name": "x"}}',
      '{"meta": {"__proto__": 1}}',
      '{"meta": {"$eq": {"$gt": ""}}}',
      '{"meta.$x": 1}',
      '{"constructor": 1}',
      '{"n": "stored name"}',
      '{"name": {"$eq": {"$ne": null}}}',
      '{"name": {"$eq": "x", "other": 1}}',
      '{"name": {}}',
      '{"name": {"$regex": "("}}',
      '{"name": {"$options": "i"}}',
      '{"age": {"$regex": "1"}}',
      '{"age": "many"}',
      '{"age": ""}',
      '{"age": {"$in": 1}}',
      '{"id": "nope"}',
      '{"$or": {}}',
      '{"tags": {"$size": -1}}',
      '[]',
      'null',
      '{',
    ];
    for (const f of filters) {
      expect(
        (await error('query($f: JSON) { getFilteredMixedPeopleCount(filter: $f) }', undefined, { f })).code,
        f,
      ).toBe('BAD_USER_INPUT');
    }
    const args = [
      'where: { name: { eq: $unset } }',
      'where: { name: { ne: "x", eq: $unset } }',
      'where: { name: { in: [$unset] } }',
      'filter: { name: $unset }',
      'where: { name: {} }',
      'where: { name: null }',
      'where: { age: { gt: null } }',
      'where: { name: { ne: "x", ignoreCase: true } }',
      'where: { scores: { key: "$go" } }',
      'orderBy: [{ age: ASC, name: ASC }]',
      'orderBy: [{}]',
    ];
    for (const each of args) {
      const declared = each.includes('$unset') ? '($unset: String)' : '';
      expect(
        (await error(`query ${declared} { getFilteredMixedPeopleWhole(${each}) { id } }`)).code,
        each,
      ).toBe('BAD_USER_INPUT');
    }
  });

  it('may be omitted as a whole', async () => {
    const { names } = await servePeople();
    expect(await names('where: $w, filter: $f', {}, '($w: MixedPersonWhereInput, $f: JSON)')).toEqual([
      A,
      B,
      Z,
    ]);
  });

  it("give the same results under the host app's sanitizeFilter and strictQuery", async () => {
    for (const option of ['sanitizeFilter', 'strictQuery'] as const) {
      mongoose.set(option, true);
      onTestFinished(() => void mongoose.set(option, false));
    }
    for (const options of [{}, { collation: { locale: 'en' } }]) {
      const { names } = await servePeople(options);
      expect(await names('where: { age: { gte: 18 }, scores: { key: "go" } }')).toEqual([A]);
    }
  });

  it("follow the schema's collation", async () => {
    const { names, value } = await servePeople({ collation: { locale: 'en', strength: 1 } });
    expect(await names('orderBy: [{ name: DESC }]')).toEqual([Z, B, A]);
    expect(await value('{ getFilteredMixedPeopleCount(where: { address: { city: { eq: "OSLO" } } }) }')).toBe(
      1,
    );
  });
});

describe('pages', () => {
  const page = (pagination: string, selection: string) =>
    `{ getPaginatedMixedPeopleWhole(pagination: ${pagination}) { ${selection} } }`;

  it('say where they stand', async () => {
    const { value } = await servePeople();
    const selection = 'count pagination { page limit pages next prev } data { name }';
    expect(await value(page('{ limit: 2, sort: "-age,name" }', selection))).toEqual({
      count: 3,
      pagination: { page: 1, limit: 2, pages: 2, next: 2, prev: null },
      data: [{ name: A }, { name: B }],
    });
    expect((await value(page('{ page: 2, limit: 2 }', selection))).pagination).toMatchObject({
      next: null,
      prev: 1,
    });
    expect(
      await value(
        '{ getPaginatedMixedPeopleNameAndId(pagination: { filter: { age: 17 } }) { data { name } } }',
      ),
    ).toEqual({ data: [{ name: B }] });
  });

  it('count only when a count is selected, and read only what is', async () => {
    const { value, reads } = await servePeople();
    await value(page('{}', 'pagination { page } data { name }'));
    expect(reads).toMatchObject([{ name: 'find' }]);
    expect(reads[0]?.command.projection).toEqual({ _id: 1, n: 1 });
    await value(page('{}', 'count pagination { pages next }'));
    expect(reads).toMatchObject([{ name: 'aggregate' }]);
    await value(
      '{ getCursorMixedPeopleWhole(first: 1) { edges { cursor } pageInfo { hasNextPage hasPreviousPage } } }',
    );
    expect(reads).toMatchObject([{ name: 'find' }]);
  });

  it('refuse sizes and orders that mean nothing', async () => {
    const { error } = await servePeople();
    for (const pagination of [
      '{ limit: 0 }',
      '{ limit: -1 }',
      '{ page: 0 }',
      '{ sort: "tags" }',
      '{ sort: "pets.kind" }',
      '{ sort: "address" }',
      '{ sort: "$natural" }',
    ]) {
      expect((await error(page(pagination, 'count'))).code, pagination).toBe('BAD_USER_INPUT');
    }
    expect((await error('{ getCursorMixedPeopleWhole(first: 0) { totalCount } }')).code).toBe(
      'BAD_USER_INPUT',
    );
  });
});

describe('cursors', () => {
  const slice = (args: string) =>
    `query($c: String) { getCursorMixedPeopleWhole(${args}) { edges { node { name } } pageInfo { endCursor hasNextPage hasPreviousPage } } }`;

  it('survive writes between pages, the deletion of their own document too', async () => {
    const { value, collection } = await servePeople();
    const first = await value(slice('first: 2, after: $c, orderBy: [{ age: ASC }]'));
    await collection('Person').deleteOne({ n: B });
    await collection('Person').insertMany([
      { n: 'before', age: 1 },
      { _id: newId(), n: 'after', age: 17 },
    ]);
    const second = await value(slice('first: 5, after: $c, orderBy: [{ age: ASC }]'), undefined, {
      c: first.pageInfo.endCursor,
    });
    expect(second.edges.map(({ node }) => node.name)).toEqual(['after', A]);
    expect(second.pageInfo).toMatchObject({ hasNextPage: false, hasPreviousPage: true });
  });

  it('pass every document once where a path holds values of several types', async () => {
    const { value, collection, names } = await servePeople();
    await collection('Person').insertMany([
      { n: 'text', age: '5' },
      { n: 'flag', age: true },
      { n: 'date', age: new Date(0) },
    ]);
    for (const orderBy of ['orderBy: [{ age: ASC }]', 'orderBy: [{ age: DESC }]']) {
      const seen: string[] = [];
      for (let info = { hasNextPage: true, endCursor: null }; info.hasNextPage;) {
        const { edges, pageInfo } = await value(slice(`first: 1, after: $c, ${orderBy}`), undefined, {
          c: info.endCursor,
        });
        seen.push(edges[0].node.name);
        info = pageInfo;
      }
      expect(seen).toEqual(await names(orderBy));
    }
  });

  it('take first and then last, as Relay says', async () => {
    const { value } = await servePeople();
    expect(await value(slice('first: 2, last: 1, after: $c'))).toMatchObject({
      edges: [{ node: { name: B } }],
      pageInfo: { hasNextPage: true, hasPreviousPage: true },
    });
  });

  it('are refused when damaged or foreign', async () => {
    const { value, error } = await servePeople();
    const { endCursor } = (await value(slice('first: 1, after: $c'))).pageInfo;
    const flipped = endCursor.slice(0, 30) + (endCursor[30] === 'A' ? 'B' : 'A') + endCursor.slice(31);
    for (const c of ['', 'nope', endCursor.slice(0, -2), `${endCursor}!`, flipped]) {
      expect((await error(slice('first: 1, after: $c'), undefined, { c })).code).toBe('BAD_USER_INPUT');
    }
    expect(
      (await error(slice('first: 1, after: $c, orderBy: [{ id: DESC }]'), undefined, { c: endCursor })).code,
    ).toBe('BAD_USER_INPUT');
    expect(
      (await error(slice('first: 1, after: $c').replace('Mixed', 'Others'), 'viewer', { c: endCursor })).code,
    ).toBe('BAD_USER_INPUT');
  });
});
