import mongoose from 'mongoose';
import { expect, test } from 'vitest';
import { Mongql } from '../../src/index.js';
import { newId, resource, serve } from '../support/serve.js';

test('generating adds only an owner path, a validator and an index to a schema, and sets no option', async () => {
  const email = { type: String, mongql: { scalar: 'EmailAddress' } };
  const schema = resource('note', { title: String, email }, { uniqueBy: 'title' });
  const snapshot = () => ({
    options: structuredClone({ global: mongoose.options, schema: { ...schema.options } }),
    code: [schema.statics, schema.methods, schema.virtuals].map(Object.keys),
    hooks: [...schema.s.hooks._pres, ...schema.s.hooks._posts].map(([name, { length }]) => [name, length]),
    validators: Object.fromEntries(
      Object.entries(schema.paths).map(([name, { validators }]) => [name, validators.length]),
    ),
    indexes: schema.indexes().map(([keys]) => keys),
  });
  const before = snapshot();
  for (let run = 0; run < 2; run++)
    await new Mongql({
      Schemas: [schema],
      readers: 'anyone',
      styles: ['classic', 'compact'],
    }).generateSchema();
  expect(snapshot()).toEqual({
    ...before,
    validators: { ...before.validators, email: 1, user: 0 },
    indexes: [{ user: 1, title: 1 }],
  });
});

test('with no "limits", a page, a batch, a filter and a read have their default bounds', async () => {
  const { run, reads } = await serve({ Schemas: [resource('note', { n: Number })] });
  const codeOf = async (source: string, variables?: Record<string, unknown>) =>
    (await run(source, newId(), variables)).errors?.[0].extensions.code;
  const filtered = (filter: object) =>
    codeOf('query($filter: JSON) { getFilteredMixedNotesCount(filter: $filter) }', { filter });
  const nested = (depth: number): object => (depth > 1 ? { $and: [nested(depth - 1)] } : { n: 1 });
  const ids = (length: number) => Array.from({ length }, () => String(newId()));
  const bounds = [
    [1000, (first: number) => codeOf(`{ getCursorMixedNotesWhole(first: ${first}) { totalCount } }`)],
    [
      1000,
      (size: number) =>
        codeOf('mutation($ids: [ID!]!) { deleteNotes(ids: $ids) { id } }', { ids: ids(size) }),
    ],
    [20, (depth: number) => filtered(nested(depth))],
    [10_000, (length: number) => filtered({ n: { $in: Array.from({ length }, () => 1) } })],
  ] as const;
  const answers = [];
  for (const [most, ask] of bounds) answers.push([await ask(most), await ask(most + 1)]);
  expect(answers).toEqual(
    [undefined, 'NOT_FOUND', undefined, undefined].map((code) => [code, 'LIMIT_EXCEEDED']),
  );

  await run('{ getMixedNotesWhole { n } }');
  expect(reads).toMatchObject([{ command: { limit: 10_001, maxTimeMS: 10_000 } }]);
});
