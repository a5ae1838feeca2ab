import { graphql } from 'graphql';
import { expect, it } from 'vitest';
import { codeIn, textOf } from './pages.js';
import { serveProgram } from './serve-program.js';

it("the guide's order never oversells, and takes no stock for an order that is refused", async () => {
  const [code = ''] = codeIn(textOf('docs/resolvers.md'), 'js transaction');
  const { schema, models } = await serveProgram(code, { autoIndex: true });
  const { _id } = await models.Product!.create({ price: 5, stock: 3 });
  const source = `mutation { placeOrder(id: "${String(_id)}") { total } }`;
  const order = (id: string) => graphql({ schema, source, contextValue: { ...models, user: { id } } });

  expect((await order('no id of a user')).errors).toHaveLength(1);
  const results = await Promise.all(Array.from({ length: 8 }, () => order('a'.repeat(24))));
  expect(results.filter(({ errors }) => !errors).map(({ data }) => data)).toEqual(
    Array(3).fill({ placeOrder: { total: 5 } }),
  );
  expect(await models.Order!.countDocuments()).toBe(3);
  expect(await models.Product!.countDocuments({ stock: 0 })).toBe(1);
});
