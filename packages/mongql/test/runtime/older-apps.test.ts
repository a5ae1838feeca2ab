import { join } from 'node:path';
import { print } from 'graphql';
import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import type { SchemaConfig } from '../../src/index.js';
import { errorsOf, generated } from '../support/inspect.js';
import { newId, refTo, resource } from '../support/serve.js';
import { sharedDatabase, viewer } from '../support/shared-database.js';
import { writeProject } from '../typescript/type-errors.js';

type Data = Record<string, unknown>;

const { Schema } = mongoose;
const { ObjectId } = Schema.Types;
const database = sharedDatabase();
const note = (paths: object = {}, config: SchemaConfig = {}) =>
  resource('note', { text: String, user: refTo('User'), ...paths }, config);
const byServer = (type: unknown) => ({ type, mongql: { attach: { input: { create: false } } } });

/** Notes whose `precreate` does this. `seen` holds the data as each hook was given it. */
async function notes(schema: mongoose.Schema, precreate: (data: Data) => void = () => undefined) {
  const seen: Record<string, Data> = {};
  schema.static('precreate', (data) => {
    seen.before = { ...data };
    precreate(data);
  });
  schema.static('postcreate', (data) => void (seen.after = data));
  const api = await database.serve({ Schemas: [schema] });
  const name = api.mongql.getResources()[0]!;
  const create = async (data = 'text: "t"') => {
    await api.value(`mutation { create${name}(data: { ${data} }) { id } }`);
    return (await api.collection(name).findOne())!;
  };
  return { create, seen };
}

describe('the folders of an app written for 1.x', () => {
  it('may hold files that export null', () => {
    const folder = writeProject({
      'typedefs/note.cjs': 'module.exports = null;',
      'typedefs/other.js': 'export default null;',
      'typedefs/ping.cjs': `module.exports = 'extend type Query { ping: Int }';`,
      'resolvers/note.cjs': 'module.exports = null;',
      'resolvers/other.js': 'export default null;',
    });
    const { names } = generated({
      Schemas: [note()],
      Typedefs: { init: join(folder, 'typedefs') },
      Resolvers: { init: join(folder, 'resolvers') },
    });
    expect(names('Query')).toContain('ping');
  });

  it('may hold the file that is also base', async () => {
    const folder = writeProject({
      'typedefs/base.cjs': `module.exports = 'type Status { up: Boolean } extend type Query { status: Status }';`,
      'resolvers/base.cjs': 'module.exports = { Query: { status: () => ({ up: true }) } };',
    });
    const piece = async (name: string) => ({
      init: join(folder, name),
      base: (await import(join(folder, name, 'base.cjs'))).default,
    });
    const { value } = await database.serve({
      Schemas: [note()],
      Typedefs: await piece('typedefs'),
      Resolvers: await piece('resolvers'),
    });
    expect(await value('{ status { up } }')).toEqual({ up: true });
  });
});

describe('an _id that has no default and is in no create input', () => {
  it.each([
    ['ObjectId', ObjectId, /^[\da-f]{24}$/],
    ['String', String, /^[\da-f]{24}$/],
    ['UUID', Schema.Types.UUID, /^[\da-f-]{36}$/],
  ])('is made by the server as a %s, in list items too', async (_name, type, form) => {
    const items = [new Schema({ _id: byServer(type), text: String })];
    const { value } = await database.serve({ Schemas: [note({ _id: byServer(type), items })] });
    const id = expect.stringMatching(form);
    const [first, second] = await value(
      'mutation { createNotes(datas: [{ items: [{ text: "a" }] }, {}]) { id items { id } } }',
    );
    expect([first, second]).toEqual([
      { id, items: [{ id }] },
      { id, items: [] },
    ]);
    const data = `{ id: "${first.id}", items: [{ id: "${first.items[0].id}" }, { text: "b" }] }`;
    expect(await value(`mutation { updateNote(data: ${data}) { items { id } } }`)).toEqual({
      items: [first.items[0], { id }],
    });
  });

  it('is left to a hook where it is a number', async () => {
    const { create } = await notes(note({ _id: byServer(Number) }), (data) => (data._id ??= 7));
    expect((await create())._id).toBe(7);
  });
});

describe('precreate', () => {
  it.each<[string, () => mongoose.Schema, string?]>([
    ["mongoose's", () => note()],
    ["the server's", () => note({ _id: byServer(ObjectId) })],
    ["a default's", () => note({ _id: { type: String, default: () => `n-${String(newId())}` } })],
    ["the client's", () => note({ _id: String }), 'id: "chosen"'],
  ])('sees the owner, and the id that is stored when that is %s', async (_name, schema, data) => {
    const { create, seen } = await notes(schema());
    const { _id, user } = await create(data);
    expect(user).toEqual(viewer);
    expect(seen.before).toMatchObject({ _id, user });
  });

  it('sees an owner under any path', async () => {
    const { create, seen } = await notes(
      resource('note', { meta: { by: refTo('User'), label: String } }, { owner: 'meta.by' }),
    );
    const meta = { by: viewer, label: 'l' };
    expect((await create('meta: { label: "l" }')).meta).toEqual(meta);
    expect(seen.before!.meta).toEqual(meta);
  });

  it("sees the viewer's id as the _id where that is the owner path", async () => {
    const { create, seen } = await notes(resource('note', { text: String }, { owner: '_id' }));
    expect((await create())._id).toEqual(viewer);
    expect(seen.before!._id).toEqual(viewer);
  });

  it.each(['id', '_id'])("may give an %s of its own, over the server's or the client's", async (key) => {
    for (const [_id, data] of [[byServer(String)], [String, 'id: "chosen"']] as const) {
      await database.empty();
      const { create, seen } = await notes(note({ _id }), (given) => (given[key] = 'hooked'));
      expect((await create(data))._id).toBe('hooked');
      expect(seen.after).toMatchObject({ id: 'hooked', _id: 'hooked' });
    }
  });

  it("may take the client's id away, for middleware to make one", async () => {
    const schema = note({ _id: String }).pre('validate', function () {
      this._id ??= 'made';
    });
    const { create } = await notes(schema, (data) => delete data.id);
    expect((await create('id: "chosen"'))._id).toBe('made');
  });

  it('does not make a setter run twice on a default id', async () => {
    const { create } = await notes(
      note({ _id: { type: String, default: () => 'a', set: (id: string) => `n-${String(id)}` } }),
    );
    expect((await create())._id).toBe('n-a');
  });

  it("chooses neither the owner nor a viewer's id", async () => {
    const other = newId();
    const owned = await notes(note(), (data) => (data.user = other));
    expect((await owned.create()).user).toEqual(viewer);
    const { create, seen } = await notes(resource('user', { text: String }), (data) => (data._id = other));
    expect((await create())._id).toEqual(seen.before!._id);
  });
});

describe('the schemas of an app written for 1.x', () => {
  it('get a warning of remove middleware', () => {
    const warningsOf = (hook: string) =>
      generated({ Schemas: [note().pre(hook as 'save', () => undefined)] }).warnings.filter((line) =>
        line.includes('never runs'),
      );
    expect(warningsOf('remove')).toEqual([expect.stringContaining("pre('deleteOne'")]);
    expect(warningsOf('deleteOne')).toEqual([]);
  });

  it('may name _id in Fragments', () => {
    const { result } = generated({ Schemas: [note({}, { Fragments: { Brief: ['_id', 'text'] } })] });
    expect(print(result.OperationNodes)).toMatch(/Brief\w* on SelfNoteObject \{\s+id\s+text\s+\}/);
  });

  it('are told of a field option "type", and of a Status type that nothing defines', () => {
    const { warnings } = generated({ Schemas: [note({ age: { type: Number, mongql: { type: 'Int' } } })] });
    expect(warnings).toContainEqual(expect.stringMatching(/\|age\|.*"type".*Use "scalar"/));
    expect(errorsOf({ Schemas: [note({}, { TypeDefs: 'extend type Mutation { ping: Status }' })] })).toEqual([
      expect.stringContaining('Status'),
    ]);
  });

  it('hide documents that are not public by a scope', async () => {
    const scope = { others: { public: true }, mixed: { public: true } };
    const { value, collection } = await database.serve({ Schemas: [note({ public: Boolean }, { scope })] });
    await collection('Note').insertMany([true, false].map((each) => ({ public: each, user: newId() })));
    expect(await value('{ getAllMixedNotesWhole { public } }')).toEqual([{ public: true }]);
  });
});
