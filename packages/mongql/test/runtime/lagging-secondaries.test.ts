import type mongoose from 'mongoose';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { startThreeMembers, type ThreeMembers } from '../../../../tools/database/three-members.js';
import { serveAt } from '../support/serve-at.js';
import { newId, resource } from '../support/serve.js';
import { viewer } from '../support/shared-database.js';

let set: ThreeMembers;
beforeAll(async () => {
  // So long that a busy machine causes no election.
  set = await startThreeMembers(120_000);
});
afterAll(() => set.stop());

describe.each([
  ['the URI', '&readPreference=secondaryPreferred', {}],
  ['the schema', '', { read: 'secondaryPreferred' }],
])('where %s prefers secondaries, and they lag', (_where, uriOptions, schemaOptions) => {
  /** Two drafts that every member has. From then on only the primary sees what is written. */
  async function lagging(plugin: (schema: mongoose.Schema) => void = () => undefined) {
    const schema = resource('post', { title: String, published: Boolean }, {}, schemaOptions).plugin(plugin);
    const api = await serveAt(`${set.uri}&w=1${uriOptions}`, schema);
    const [first, second] = [newId(), newId()];
    const drafts = [first, second].map((_id) => ({ _id, user: viewer, title: 'Draft', published: false }));
    await api.collection.insertMany(drafts, { writeConcern: { w: 3 } });
    onTestFinished(await set.holdSecondaries());

    // Queries must miss this one, or the tests would prove nothing. The driver may not know a secondary at once.
    const unseen = await api.collection.insertOne({ user: viewer });
    await vi.waitFor(async () => expect(await api.value('{ getSelfPostsCount }')).toBe(2), 20_000);
    await api.collection.deleteOne({ _id: unseen.insertedId });

    const mutation = (field: string) => `mutation { ${field} { title published } }`;
    return {
      first,
      second,
      collection: api.collection,
      write: (field: string) => api.value(mutation(field)),
      refusal: async (field: string) => (await api.error(mutation(field))).code,
      create: async (): Promise<string> =>
        (await api.value('mutation { createPost(data: { title: "New", published: false }) { id } }')).id,
      stored: async (path: string) =>
        (await api.collection.find().sort({ _id: 1 }).toArray()).map((post) => post[path]),
    };
  }
  const data = (id: unknown, fields = '') => `{ id: "${String(id)}" ${fields} }`;
  const update = (id: unknown, fields = '') => `updatePost(data: ${data(id, fields)})`;
  const remove = (id: unknown) => `deletePost(id: "${String(id)}")`;

  test('publish, then unpublish, ends unpublished', async () => {
    const { first, write, stored } = await lagging();
    await write(update(first, 'published: true'));
    await write(update(first, 'published: false'));
    expect(await stored('published')).toEqual([false, false]);
  });

  test('an update answers with what earlier ones wrote', async () => {
    const { first, write } = await lagging();
    await write(update(first, 'title: "Final"'));
    expect(await write(update(first, 'published: true'))).toEqual({ title: 'Final', published: true });
  });

  test('a document that was just created can be updated', async () => {
    const { create, write, stored } = await lagging();
    await write(update(await create(), 'published: true'));
    expect(await stored('published')).toEqual([false, false, true]);
  });

  // With nothing to write, mongoose's save makes a read of its own, to see that the document exists.
  test.each(['', 'title: "New"'])('an update that changes nothing finds it too: { %s }', async (fields) => {
    const { create, write } = await lagging();
    expect(await write(update(await create(), fields))).toEqual({ title: 'New', published: false });
  });

  test('a document that was just created can be deleted', async () => {
    const { create, write, stored } = await lagging();
    await write(remove(await create()));
    expect(await stored('title')).toEqual(['Draft', 'Draft']);
  });

  test('a document that was just deleted is not found', async () => {
    const { first, write, refusal } = await lagging();
    await write(remove(first));
    expect(await refusal(update(first))).toBe('NOT_FOUND');
    expect(await refusal(update(first, 'title: "Back"'))).toBe('NOT_FOUND');
    expect(await refusal(remove(first))).toBe('NOT_FOUND');
  });

  test('a document that has just got another owner is not found', async () => {
    const { first, collection, refusal, stored } = await lagging();
    await collection.updateOne({ _id: first }, { $set: { user: newId() } });
    expect(await refusal(update(first, 'title: "Mine"'))).toBe('NOT_FOUND');
    expect(await refusal(remove(first))).toBe('NOT_FOUND');
    expect(await stored('title')).toEqual(['Draft', 'Draft']);
  });

  test('a write that is read back for its init middleware answers with what it wrote', async () => {
    const { first, write } = await lagging((schema) => schema.post('init', () => undefined));
    expect(await write(update(first, 'title: "Final"'))).toEqual({ title: 'Final', published: false });
  });

  test('multi mutations start from the primary', async () => {
    const { first, second, write, create, stored } = await lagging();
    await write('createPosts(datas: [{ title: "Third", published: true }])');
    const ids = [first, second, await create()];
    for (const published of [true, false])
      await write(`updatePosts(datas: [${ids.map((id) => data(id, `published: ${published}`)).join()}])`);
    expect(await stored('published')).toEqual([false, false, true, false]);
    await write(`deletePosts(ids: ${JSON.stringify(ids)})`);
    expect(await stored('title')).toEqual(['Third']);
  });
});
