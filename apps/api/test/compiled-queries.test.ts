import { buildSchema, getOperationAST, parse } from 'graphql';
import { createSchema, createYoga } from 'graphql-yoga';
import { expect, test } from 'vitest';
import { useCompiledQueries } from '../src/server/compiled-queries.js';
import { isCompilable } from '../src/server/is-compilable.js';

const schema = buildSchema(`
  scalar JSON
  input Page { limit: Int }
  input Where { id: ID, not: Where }
  interface Node { id: ID, next: Node }
  type A implements Node { id: ID, next: Node }
  type B implements Node { id: ID, next: Node }
  type Query { node(page: Page, where: Where, filter: JSON): Node }
  type Mutation { node: Node }
`);
const nested = (depth: number) => `${'next { '.repeat(depth)} id ${'}'.repeat(depth)}`;

test.each([
  [true, `{ node { ${nested(4)} } }`],
  [
    true,
    'query ($page: Page, $id: ID, $all: JSON) { node(page: $page, where: { id: $id }, filter: $all) { id } }',
  ],
  [false, `{ node { ${nested(10)} } }`],
  [false, `{ node { next { next { next { next { ...F } } } } } } fragment F on Node { ${nested(6)} }`],
  [false, 'query ($where: Where) { node(where: $where) { id } }'],
  [false, 'query ($id: ID) { node(filter: { id: $id }) { id } }'],
  [false, 'query ($id: JSON) { node(filter: [$id]) { id } }'],
  [false, '{ node { id @skip(if: true) } }'],
  [false, 'mutation { node { id } }'],
])('compilable is %s for %s', (expected, source) => {
  const document = parse(source);
  expect(isCompilable(schema, document, getOperationAST(document)!)).toBe(expected);
});

test('each operation of a document is compiled on its own, from its second use', async () => {
  const executor = () => ({ name: new Error().stack?.includes('graphql-jit') ? 'compiled' : 'usual' });
  const yoga = createYoga({
    schema: createSchema({
      typeDefs: 'type Executor { name: String } type Query { executor: Executor }',
      resolvers: { Query: { executor } },
    }),
    plugins: [useCompiledQueries()],
  });
  const query = 'query A { a: executor { name } } query B { b: executor { name } }';
  const answers = [];
  for (const operationName of ['A', 'A', 'B', 'B']) {
    const response = await yoga.fetch(`/graphql?${new URLSearchParams({ query, operationName }).toString()}`);
    answers.push((await response.json()).data);
  }
  expect(answers).toEqual([
    { a: { name: 'usual' } },
    { a: { name: 'compiled' } },
    { b: { name: 'usual' } },
    { b: { name: 'compiled' } },
  ]);
});
