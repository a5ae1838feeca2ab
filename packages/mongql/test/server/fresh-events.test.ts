import { EventEmitter, on } from 'node:events';
import type { GraphQLResolveInfo } from 'graphql';
import { expect, test } from 'vitest';
import { access, type Context } from '../../src/index.js';
import { newId, refTo, resource, serve } from '../support/serve.js';
import { transports } from './clients.js';
import { startServer, until } from './start-server.js';

test.each(Object.entries(transports))(
  'over %s, each event reads the database anew',
  async (_name, subscribe) => {
    const emitter = new EventEmitter();
    const find = (_event: unknown, _args: unknown, context: Context, info: GraphQLResolveInfo) =>
      access('Note', context, info).find('mixed');
    const { mongql, model, connection } = await serve({
      styles: ['compact'],
      readers: 'anyone',
      Schemas: [resource('user', { name: String }), resource('note', { user: refTo('User') })],
      Typedefs: { base: 'type Subscription { notes: [Note!] }' },
      Resolvers: {
        base: { Subscription: { notes: { subscribe: () => on(emitter, 'change'), resolve: find } } },
      },
    });
    const user = await model('User').create({ _id: newId(), name: 'Ann' });
    await model('Note').create({ user });
    const { url } = await startServer({ mongql, context: () => mongql.generateModels(connection) });
    const client = await subscribe(url, 'subscription { notes { user { name } } }');
    await until(() => emitter.listenerCount('change') === 1);

    for (const name of ['Anne', 'Anna']) {
      await user.updateOne({ name });
      emitter.emit('change');
      expect(await client.next()).toEqual({ data: { notes: [{ user: { name } }] } });
    }
  },
);
