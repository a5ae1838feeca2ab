import type { ClientSession, Connection } from 'mongoose';
import type { Context } from '../../config/context.js';

const transactional = new WeakMap<Connection, boolean>();

/** Whether the server is a replica set or a sharded cluster. */
export async function hasTransactions(connection: Connection): Promise<boolean> {
  let known = transactional.get(connection);
  if (known === undefined) {
    // A session waits for a connection that is still opening, which `db` does not.
    await (await connection.startSession()).endSession();
    const hello = await connection.getClient().db().command({ hello: 1 });
    known = hello.setName !== undefined || hello.msg === 'isdbgrid';
    transactional.set(connection, known);
  }
  return known;
}

/** Runs `work` in a transaction, with its own copy of the context. MongoDB may ask for it to be run again. */
export async function inTransaction<Result>(
  connection: Connection,
  context: Context,
  work: (context: Context) => Promise<Result>,
): Promise<Result> {
  const session: ClientSession = await connection.startSession();
  const copy = Object.assign(Object.create(Object.getPrototypeOf(context) as object) as Context, context, {
    dbSession: session,
  });
  const attempt = (): Promise<Result> =>
    work(copy).catch((error: unknown) => {
      // The driver would go on trying for two minutes while the database is away.
      if ((error as Error | undefined)?.name !== 'MongoServerSelectionError') throw error;
      throw new Error('The request could not be completed.', { cause: error });
    });
  try {
    return await session.withTransaction(attempt, { readPreference: 'primary' });
  } finally {
    await session.endSession();
  }
}
