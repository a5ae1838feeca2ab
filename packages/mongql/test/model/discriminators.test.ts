import { print } from 'graphql';
import mongoose, { type Connection } from 'mongoose';
import { describe, expect, test } from 'vitest';
import { Mongql, type MongqlOptions } from '../../src/index.js';
import { fieldTypes, generated, invalidIn } from '../support/inspect.js';
import { refTo, resource } from '../support/serve.js';
import { sharedDatabase, viewer } from '../support/shared-database.js';

const { Schema } = mongoose;
const database = sharedDatabase();
const base = (): mongoose.Schema => new Schema({ n: Number }, { discriminatorKey: 'kind' });
const sdlOf = (options: MongqlOptions) =>
  print(new Mongql(options).generateSync().TransformedTypedefs.DocumentNode);

/** `Click` is stored under another value, `Idle` adds no field, and two variants give `size` different types. */
function declareVariants(target: { discriminator: (...rest: never[]) => unknown }) {
  const click = new Schema({ size: String, code: { type: String, select: false } });
  click.pre('save', function () {
    this.size += '!';
  });
  target.discriminator('Click', click, { value: 'mouse.click' });
  target.discriminator(
    'Scroll',
    new Schema({ size: { type: Number, required: true }, by: { type: String, default: 'line' } }),
  );
  target.discriminator('Idle', new Schema({}));
}
const INPUTS = '[{ n: 1, asClick: { size: "big" } }, { asScroll: { size: 2 } }, { asIdle: true }, { n: 4 }]';
const selection = (stem: string) =>
  `{ __typename n ... on Self${stem}ClickObject { text: size } ... on Self${stem}ScrollObject { size by } }`;
const expected = (stem: string) => [
  { __typename: `Self${stem}ClickObject`, n: 1, text: 'big!' },
  { __typename: `Self${stem}ScrollObject`, n: null, size: 2, by: 'line' },
  { __typename: `Self${stem}IdleObject`, n: null },
  { __typename: `Self${stem}BaseObject`, n: 4 },
];

describe('top-level', () => {
  const onSchema = () => {
    const schema = base();
    declareVariants(schema);
    return schema;
  };
  const onModel = (connection: Connection) => {
    const schema = base();
    schema.mongql = { plural: 'Events' };
    const model = connection.model('Event', schema);
    declareVariants(model);
    return model;
  };
  const ways: Record<string, (connection: Connection) => NonNullable<MongqlOptions['Schemas']>> = {
    'on a schema': () => [{ schema: onSchema(), config: { resource: 'event' } }],
    'on a schema that is compiled': (connection) => [connection.model('Event', onSchema())],
    'on a model': (connection) => [onModel(connection)],
    'on a model, with its variants listed too': (connection) => {
      const model = onModel(connection);
      return [...Object.values(model.discriminators!), model];
    },
    'on a schema compiled on another connection': () => [database.connect().model('Event', onSchema())],
    'on a model of another connection': () => [onModel(database.connect())],
  };

  test.each(Object.entries(ways))('declared %s', async (_label, declare) => {
    const connection = database.connect();
    const options = { Schemas: declare(connection) };
    const before = sdlOf(options);
    const api = await database.serve(options, connection);
    expect(api.mongql.getResources()).toEqual(['Event']);
    expect(sdlOf(options)).toBe(before);
    expect(fieldTypes(api.schema, 'SelfEventClickObject')).toEqual({
      id: 'ID!',
      n: 'Float',
      kind: 'String',
      size: 'String',
    });

    expect(await api.value(`mutation { createEvents(datas: ${INPUTS}) ${selection('Event')} }`)).toEqual(
      expected('Event'),
    );
    expect(await api.value(`{ getSelfEventsWhole ${selection('Event')} }`)).toEqual(expected('Event'));
    expect(await api.collection('Event').countDocuments({ kind: 'mouse.click', user: viewer })).toBe(1);
    const [{ id }] = await api.value(
      '{ getFilteredSelfEventsWhole(where: { asScroll: { size: { eq: 2 } } }) { id } }',
    );
    expect(
      await api.value(
        `mutation { updateEvent(data: { id: "${id}", asScroll: { size: 3 } }) ${selection('Event')} }`,
      ),
    ).toMatchObject({ size: 3 });
    expect(
      await api.error(`mutation { updateEvent(data: { id: "${id}", asIdle: true }) { id } }`),
    ).toMatchObject({ code: 'BAD_USER_INPUT' });
  });

  test('a reference to a variant resolves to its concrete type, and every operation validates', async () => {
    const api = await database.serve({
      Schemas: [
        { schema: onSchema(), config: { resource: 'event' } },
        resource('log', { click: refTo('Click') }),
      ],
    });
    const { id } = await api.value('mutation { createEvent(data: { asClick: { size: "a" } }) { id } }');
    expect(
      await api.value(`mutation { createLog(data: { click: "${id}" }) { click { __typename } } }`),
    ).toEqual({ click: { __typename: 'SelfEventClickObject' } });
    expect(invalidIn(api.schema, api.mongql.generateSync().OperationNodes)).toEqual([]);
  });

  test('a variant served without its base sees its own documents only', async () => {
    const connection = database.connect();
    const { Scroll } = onModel(connection).discriminators!;
    const api = await database.serve({ Schemas: [Scroll!] }, connection);
    await api.collection('Scroll').insertOne({ user: viewer, kind: 'Idle' });
    await api.value('mutation { createScroll(data: { size: 1 }) { id } }');
    expect(await api.value('{ getSelfScrollsWhole { kind size } }')).toEqual([{ kind: 'Scroll', size: 1 }]);
    expect(await api.value('{ getMixedScrollsCount }')).toBe(1);
  });

  test.each([
    [{ type: String, enum: ['plain', 'to-do'], required: true, default: 'plain' }, 'to-do', 'TO_DO', 'plain'],
    [{ type: Number }, 2, 2, null],
  ])('the base may declare its key as %j', async (kind, value, served, ofBase) => {
    const connection = database.connect();
    const model = connection.model('Task', new Schema({ kind }, { discriminatorKey: 'kind' }));
    const todo = new Schema({ done: { type: Boolean, default: false } });
    model.discriminator('todo', todo, { value });
    const api = await database.serve({ Schemas: [model] }, connection);
    await api.value('mutation { createTasks(datas: [{ asTodo: {} }, {}]) { id } }');
    expect(await api.value('{ getSelfTasksWhole { kind ... on SelfTaskTodoObject { done } } }')).toEqual([
      { kind: served, done: false },
      { kind: ofBase },
    ]);
  });

  test("a variant's own path named user is not taken for the owner", async () => {
    const schema = resource('event', { n: Number });
    schema.discriminator('Login', new Schema({ user: String }));
    const api = await database.serve({ Schemas: [schema] });
    await api.value('mutation { createEvent(data: { asLogin: { user: "root" } }) { id } }');
    expect(await api.value('{ getSelfEventsWhole { ... on SelfEventLoginObject { user } } }')).toEqual([
      { user: 'root' },
    ]);
  });

  test("a variant's additions to the base's paths are served, hidden or reported", async () => {
    const schema = resource('event', { meta: { a: String }, state: String, data: {}, size: String });
    schema.discriminator(
      'Click',
      new Schema({
        meta: { b: { type: String, required: true } },
        state: { type: String, default: 'new' },
        data: new Schema({ secret: { type: String, select: false } }),
        size: [Number],
      }),
    );
    const api = await database.serve({ Schemas: [schema] });
    await api.collection('Event').insertMany([
      { user: viewer, __t: 'Click', meta: { a: '1', b: '2' } },
      { user: viewer, meta: { a: '3' } },
    ]);
    expect(await api.value('{ getSelfEventsWhole { meta { a b } } }')).toEqual([
      { meta: { a: '1', b: '2' } },
      { meta: { a: '3', b: null } },
    ]);
    expect(await api.value('{ getSelfEventsWhole { state } }')).toEqual([{ state: 'new' }, { state: null }]);
    expect(fieldTypes(api.schema, 'SelfEventClickObject')).not.toHaveProperty('data');
    expect(
      api.mongql
        .generateSync()
        .diagnostics.map(({ path }) => path)
        .sort(),
    ).toEqual(['data', 'size', 'user']);
  });
});

describe('embedded', () => {
  const ways = {
    'on the path': () => {
      const schema = resource('log', { events: [base()], last: base() });
      for (const path of ['events', 'last'])
        declareVariants(schema.path<mongoose.Schema.Types.DocumentArray>(path));
      return schema;
    },
    'on the sub-schema': () => {
      const [events, last] = [base(), base()];
      [events, last].forEach(declareVariants);
      return resource('log', { events: [events], last });
    },
  };

  test.each(Object.entries(ways))('declared %s', async (_label, declare) => {
    const options = { Schemas: [declare()] };
    const before = sdlOf(options);
    const api = await database.serve(options);
    expect(sdlOf(options)).toBe(before);
    const fields = `events ${selection('LogEvents')} last ${selection('LogLast')}`;
    const log = { events: expected('LogEvents'), last: expected('LogLast')[1] };
    const { id, ...created } = await api.value(
      `mutation { createLog(data: { events: ${INPUTS}, last: { asScroll: { size: 2 } } }) { id ${fields} } }`,
    );
    expect(created).toEqual(log);
    expect(
      await api.value(
        `{ getFilteredSelfLogsWhole(where: { events: { some: { asClick: { size: { eq: "big!" } } } } }) { ${fields} } }`,
      ),
    ).toEqual([log]);
    expect(
      await api.value(
        `mutation { updateLog(data: { id: "${id}", last: { asIdle: true } }) { last { __typename } } }`,
      ),
    ).toEqual({ last: { __typename: 'SelfLogLastIdleObject' } });
  });

  test('22 variants in one list, declared in its options, each keep their type', async () => {
    const names = Array.from({ length: 22 }, (_, index) => `V${index}`);
    const discriminators = Object.fromEntries(
      names.map((name) => [name, new Schema({ [`of${name}`]: Number })]),
    );
    const api = await database.serve({
      Schemas: [resource('log', { events: [{ type: base(), discriminators }] })],
    });
    const events = names.map((name) => ({ [`as${name}`]: { [`of${name}`]: 1 } }));
    await api.value('mutation ($data: CreateLogInput!) { createLog(data: $data) { id } }', {
      data: { events },
    });
    expect(await api.value('{ getSelfLogsWhole { events { __typename } } }')).toEqual([
      { events: names.map((name) => ({ __typename: `SelfLogEvents${name}Object` })) },
    ]);
  });

  test("a variant does not take its base's type name", () => {
    const event = base();
    event.mongql = { type: 'Happening' };
    const schema = resource('log', { events: [event] });
    schema
      .path<mongoose.Schema.Types.DocumentArray>('events')
      .discriminator('Click', new Schema({ url: String }));
    expect(generated({ Schemas: [schema] }).names('SelfHappeningClickObject')).toContain('url');
  });
});
