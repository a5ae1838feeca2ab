import type { ClientSession, Connection } from 'mongoose';
import type { Context } from '../../config/context.js';
import type { RowModel } from '../../model/resource.js';
import { transientIn } from '../database-errors.js';
import { NOT_COMPLETED } from '../errors.js';

const transactional = new WeakMap<Connection, boolean>();

/** Whether the server is a replica set or a sharded cluster, and the collection of a kind that transactions write. */
export async function hasTransactions({ db: connection, schema }: RowModel): Promise<boolean> {
  if (schema.get('capped') || schema.get('timeseries')) return false;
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
export function inTransaction<Result>(
  connection: Connection,
  context: Context,
  work: (context: Context) => Promise<Result>,
): Promise<Result> {
  const attempt = (session: ClientSession): Promise<Result> =>
    work(copyWith(context, session)).catch((error: unknown) => {
      const transient = transientIn(error);
      const cause = transient?.cause ?? error;
      // The driver would go on trying for two minutes while the database is away.
      if ([error, cause].some(isServerAway)) throw new Error(NOT_COMPLETED, { cause: error });
      throw transient ?? error;
    });
  return connection.transaction(attempt, { readPreference: 'primary' });
}

function isServerAway(error: unknown): boolean {
  return (error as Error | undefined)?.name === 'MongoServerSelectionError';
}

/** The getters and methods of a context's class still run on the original, where its private members are. */
function copyWith(context: Context, dbSession: ClientSession): Context {
  const original = new Proxy(context, {
    get: (target, key): unknown => {
      const member: unknown = Reflect.get(target, key);
      return typeof member === 'function' && !Object.hasOwn(member, 'prototype')
        ? member.bind(target)
        : member;
    },
  });
  return Object.create(original, Object.getOwnPropertyDescriptors({ ...context, dbSession })) as Context;
}
