import type mongoose from 'mongoose';
import { onTestFinished, vi } from 'vitest';
import type { MongqlOptions, SchemaConfig } from '../../src/index.js';
import { newId, refTo, resource, serve, type Topology } from '../support/serve.js';
import { clientOf, sharedDatabase, viewer } from '../support/shared-database.js';

export const CASELESS = { locale: 'en', strength: 2 };

export interface ItemOptions {
  /** The one document that `update` and `remove` write. It is the viewer's, unless it says otherwise. */
  stored?: object;
  config?: SchemaConfig;
  options?: object;
  change?: (schema: mongoose.Schema) => void;
  others?: mongoose.Schema[];
  global?: MongqlOptions;
  /** For a database of its own, with indexes. Without it the file's standalone one serves, which is quicker. */
  topology?: Topology;
}

/** Gives a function that serves a resource `item` with these paths. Call it once, at the top of a test file. */
export function itemServer() {
  const shared = sharedDatabase();
  return async (definition: object, given: ItemOptions = {}) => {
    const { stored, config, options, change, others = [], global, topology } = given;
    const schema = resource('item', { user: refTo('User'), ...definition }, config, options);
    const waiting: (() => unknown)[] = [];
    const runWaiting = async () => void (await waiting.shift()?.());
    schema.static({ preupdate: runWaiting, predelete: runWaiting });
    change?.(schema);
    const all = { Schemas: [schema, ...others], ...global };
    const api = await (topology ? serve(all, topology) : shared.serve(all));
    const models = Object.fromEntries(api.mongql.getResources().map((name) => [name, api.model(name)]));
    const as = (id: unknown) => clientOf(api.schema, { ...models, user: { id } });
    const client = as(viewer);
    const items = api.collection('Item');
    const row = { _id: newId(), user: viewer, ...stored };
    if (stored) await items.insertOne(row);
    const [id, byId] = [String(row._id), { _id: row._id }];
    const updating = (data: object, selection = 'id') =>
      [
        `mutation($data: UpdateItemInput!) { updateItem(data: $data) { ${selection} } }`,
        { data: { id, ...data } },
      ] as const;
    return {
      ...api,
      ...client,
      as,
      models,
      items,
      id,
      /** Stores more of the viewer's documents, as they are. */
      insert: (...rows: object[]) => items.insertMany(rows.map((each) => ({ user: viewer, ...each }))),
      read: (selection: string) => client.value(`{ getIdSelfItemsWhole(id: "${id}") { ${selection} } }`),
      update: (data: object, selection?: string) => client.value(...updating(data, selection)),
      refused: (data: object) => client.error(...updating(data)),
      deleting: `mutation { deleteItem(id: "${id}") { id } }`,
      stored: () => items.findOne(byId, { projection: { _id: 0, user: 0, __v: 0 } }),
      /** Runs `work` between the next write's read and its command. */
      between: (work: () => unknown) => void waiting.push(work),
      /** The same for a change that someone else makes to the stored document. */
      meanwhile: (update: object) => void waiting.push(() => items.updateOne(byId, update)),
    };
  };
}

/** The process warnings from now to the end of the test, which are kept off the terminal. */
export function catchWarnings() {
  const warnings: string[] = [];
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation((text) => void warnings.push(String(text)));
  onTestFinished(() => spy.mockRestore());
  return warnings;
}

/** A function whose promises all settle once it has been called `count` times. */
export function barrier(count: number) {
  let open = () => {};
  const opened = new Promise<void>((resolve) => (open = resolve));
  return () => {
    if (--count === 0) open();
    return opened;
  };
}

export const names = (rows: { name: string }[]) => rows.map(({ name }) => name);
