import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import mongoose from 'mongoose';
import { expect, inject, onTestFinished, test, vi } from 'vitest';
import { startThreeMembers } from '../../../../tools/database/three-members.js';
import { Mongql } from '../../src/index.js';
import { newId, refTo, resource } from '../support/serve.js';
import { clientOf } from '../support/shared-database.js';
import { applied, ready } from '../support/subscribe.js';

const PEOPLE = [newId(), newId(), newId()];
const IDS = Array.from({ length: 12 }, newId);
const FIELDS = 'id size note';

/** As a process of its own would be: it shares nothing with another but the database. */
async function startServer(uri: string, dbName: string) {
  const connection = await mongoose.createConnection(uri, { dbName }).asPromise();
  onTestFinished(() => connection.close());
  const card = resource(
    'card',
    {
      size: Number,
      note: { type: String, mongql: { readers: ['owner'] } },
      user: refTo('User'),
      editors: [refTo('User')],
      isPublic: Boolean,
    },
    {
      roles: { editor: { listedIn: 'editors', can: ['update'] } },
      scope: { others: { isPublic: true }, mixed: { isPublic: true } },
    },
  );
  const mongql = new Mongql({ Schemas: [card], styles: ['compact'], readers: 'anyone', live: true });
  const schema = await mongql.generateSchema();
  const models = mongql.generateModels(connection);
  await models.Card!.init();
  return { schema, models, connection, cards: connection.db!.collection('cards') };
}

type Server = Awaited<ReturnType<typeof startServer>>;

/** A client that queries on READY and RESET, and applies all other events. */
async function startClient({ schema, models }: Server, viewer: unknown, args = '') {
  const context = { ...models, user: viewer && { id: viewer } };
  const { value } = clientOf(schema, context);
  const query = async () =>
    applied((await value(`{ cards(first: 1000 ${args}) { nodes { ${FIELDS} } } }`)).nodes, []);
  const { result } = await ready(
    schema,
    `subscription { cardChanges${args && `(${args})`} { kind id node { ${FIELDS} } } }`,
    context,
  );
  const client = { cards: await query(), kinds: [] as string[], query };
  void (async () => {
    for (let next = await result(); next; next = await result()) {
      const event = next.data.cardChanges;
      client.kinds.push(event.kind);
      client.cards =
        event.kind === 'RESET'
          ? await vi.waitFor(query, 60_000)
          : applied([...client.cards.values()], [event]);
    }
  })();
  return client;
}

const agrees = (client: Awaited<ReturnType<typeof startClient>>) =>
  vi.waitFor(async () => expect(client.cards).toEqual(await client.query()), {
    timeout: 30_000,
    interval: 100,
  });

const person = fc.constantFrom(...PEOPLE);
const write = fc.record({
  _id: fc.constantFrom(...IDS),
  how: fc.constantFrom('set', 'set', 'set', 'delete', 'api'),
  values: fc.record(
    {
      size: fc.nat(9),
      note: fc.string(),
      user: person,
      editors: fc.uniqueArray(person, { maxLength: 2 }),
      isPublic: fc.boolean(),
    },
    { requiredKeys: [] },
  ),
});

test('a client that applies its events ends with what a new query gives, whoever wrote and when it came', async () => {
  const dbName = `test-${randomUUID()}`;
  const [reading, writing] = [
    await startServer(inject('replicaSetUri'), dbName),
    await startServer(inject('replicaSetUri'), dbName),
  ];
  onTestFinished(async () => void (await writing.connection.dropDatabase()));
  const views = [
    [undefined],
    [PEOPLE[0]],
    [PEOPLE[1], 'as: editor'],
    [PEOPLE[2], 'where: { size: { gte: 4 } }'],
    [PEOPLE[0], 'as: owner'],
  ] as const;
  const joining: ReturnType<typeof startClient>[] = [];

  const writers = fc.sample(fc.array(write, { minLength: 60, maxLength: 60 }), {
    seed: 7,
    numRuns: views.length,
  });
  await Promise.all(
    writers.map(async (writes, index) => {
      for (const [count, { _id, how, values }] of writes.entries()) {
        const [viewer, args] = views[index]!;
        if (count === 5 * index) joining.push(startClient(reading, viewer, args));
        if (count === 35) await Promise.all(joining);
        if (how === 'delete') await writing.cards.deleteOne({ _id });
        else if (how === 'set') await writing.cards.updateOne({ _id }, { $set: values }, { upsert: true });
        else
          await clientOf(writing.schema, { ...writing.models, user: { id: values.user } }).run(
            `mutation { cardUpdate(by: { id: "${String(_id)}" }, data: { size: ${count % 10} }) { id } }`,
          );
      }
    }),
  );
  for (const client of await Promise.all(joining)) {
    await agrees(client);
    expect(new Set(client.kinds)).toEqual(new Set(['ADDED', 'CHANGED', 'REMOVED']));
  }
});

test('through a step-down and a crash of the primary no event is missing, or RESET says so', async () => {
  const set = await startThreeMembers(2000);
  onTestFinished(set.stop);
  const [reading, writing] = [await startServer(set.uri, 'live'), await startServer(set.uri, 'live')];
  const client = await startClient(reading, undefined);
  let [written, isStopped] = [0, false];
  const writer = (async () => {
    for (; !isStopped && written < 900; await new Promise((resolve) => setTimeout(resolve, 40)))
      await writing.cards.insertOne({ size: written, isPublic: true }).then(
        () => written++,
        () => undefined,
      );
  })();
  const goOn = (from = written) => vi.waitFor(() => expect(written).toBeGreaterThan(from + 10), 60_000);
  for (const fault of [set.stepDown, set.killPrimary]) {
    await goOn();
    await fault();
  }
  await goOn();
  isStopped = true;
  await writer;
  await agrees(client);
  expect(client.cards.size).toBeGreaterThanOrEqual(written);
  if (!client.kinds.includes('RESET')) expect(client.kinds).toHaveLength(client.cards.size);
}, 180_000);
