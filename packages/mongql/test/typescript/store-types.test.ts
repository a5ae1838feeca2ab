import { expect, it } from 'vitest';
import { typeSurprises } from './type-errors.js';

it('the store reads only with a bound and writes only with a permit', () => {
  const source = `
    import type { Bound } from '../../packages/mongql/src/runtime/policy/bound.js';
    import type { Permit } from '../../packages/mongql/src/runtime/policy/permit.js';
    import type { Store } from '../../packages/mongql/src/runtime/store/store.js';

    export async function use(store: Store, bound: Bound, permit: Permit) {
      await store.count(bound.and({ name: 'a' }));
      await store.count({ name: 'a' }); // wrong
      await store.count({ filter: {}, and: () => bound }); // wrong
      const loaded = await store.load(bound, { paths: [], tests: [] });
      await loaded?.save(permit);
      await loaded?.save(bound); // wrong
      await loaded?.delete({ bound, resultBound: () => bound }); // wrong
    }`;
  expect(typeSurprises({ 'use.ts': source })).toEqual([]);
});
