import { EventEmitter, on } from 'node:events';
import { parse } from 'graphql';
import { apiError, Mongql } from '../../src/index.js';

const Typedefs = parse(`
  type Nest { in: Nest, n: Int }
  type Tick { n: Int, viewer: String, role: String, padding: String, broken: Int, refused: Int, nest: Nest }
  extend type Query { viewer: String, nest: Nest, broken: Int, echo(text: String): String }
  extend type Mutation { bump: Int }
  type Subscription { ticks: Tick, flood: Tick, broken: Int, refused: Int }
`);

type Asker = { user?: { id?: unknown }; role?: string };
const viewer = (_parent: unknown, _args: unknown, { user }: Asker) => user?.id;
const broken = () => Promise.reject(new Error('a secret'));
const refused = () => Promise.reject(apiError('FORBIDDEN', 'Not for you.'));

/** An API that needs no database, whose subscriptions a test feeds and watches. */
export function createTicker() {
  const emitter = new EventEmitter().setMaxListeners(0);
  const state = { asked: 0, open: 0, returned: 0, pulled: 0, bumps: 0, gate: Promise.resolve() };

  async function watched(source: () => AsyncIterator<unknown>) {
    state.asked++;
    await state.gate;
    const iterator = source();
    state.open++;
    let isOpen = true;
    return {
      [Symbol.asyncIterator]() {
        return this;
      },
      next() {
        state.pulled++;
        return iterator.next();
      },
      async return() {
        // graphql 17 calls this twice between two events.
        if (isOpen) {
          state.open--;
          state.returned++;
        }
        isOpen = false;
        await iterator.return?.();
        return { done: true, value: undefined };
      },
    };
  }

  const endless = () => ({ next: () => Promise.resolve({ done: false, value: [state.pulled] }) });
  const resolve = ([n]: [number]) => ({ n, padding: 'x'.repeat(100_000) });
  const Resolvers = {
    Query: {
      viewer,
      broken,
      nest: () => ({}),
      echo: (_parent: unknown, { text }: { text?: string }) => text,
    },
    Mutation: { bump: () => ++state.bumps },
    Tick: { viewer, broken, refused, role: (_parent: unknown, _args: unknown, { role }: Asker) => role },
    Subscription: {
      ticks: { subscribe: () => watched(() => on(emitter, 'tick', { close: ['end'] })), resolve },
      flood: { subscribe: () => watched(endless), resolve },
      broken: { subscribe: broken },
      refused: { subscribe: refused },
    },
  };

  return {
    mongql: new Mongql({ Typedefs: { base: Typedefs }, Resolvers: { base: Resolvers } }),
    state,
    tick: (n: number) => emitter.emit('tick', n),
    end: () => emitter.emit('end'),
    fail: () => emitter.emit('error', new Error('a secret')),
    /** Keeps new subscriptions pending until the function that it gives is called. */
    hold: () => {
      let release!: () => void;
      state.gate = new Promise((resolve) => (release = resolve));
      return release;
    },
  };
}
