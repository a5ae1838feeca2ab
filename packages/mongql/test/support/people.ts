import type { MongqlOptions } from '../../src/index.js';
import { newId } from './serve.js';
import { clientOf, sharedDatabase } from './shared-database.js';

/** The context's `user`. Roles with `when` and `where` look at all but the id. */
export interface Person {
  id: ReturnType<typeof newId>;
  role?: string;
  region?: string | null;
}

export const [ann, bob, cy] = [{ id: newId() }, { id: newId() }, { id: newId() }];
export const admin = { id: newId(), role: 'admin' };

export const hasRole =
  (role: string) =>
  ({ user }: { user: unknown }) =>
    (user as Person).role === role;

/** Serves APIs of both styles to any number of people, on one database for the whole test file. */
export function databaseForPeople() {
  const database = sharedDatabase();
  return async (options: MongqlOptions) => {
    const connection = database.connect();
    const { schema, collection } = await database.serve(
      {
        styles: ['classic', 'compact'],
        readers: 'private',
        roles: { admin: { when: hasRole('admin'), can: ['create', 'update', 'delete'] } },
        ...options,
      },
      connection,
    );
    const as = (user: Person | undefined) => {
      const client = clientOf(schema, { ...connection.models, user });
      /** `ok`, or else the error's code with the paths that it names. */
      const outcome = async (source: string) => {
        const [error] = (await client.run(source)).errors ?? [];
        if (!error) return 'ok';
        const { code = error.message, fields = [] } = error.extensions ?? {};
        return [code, ...fields.map(({ path }: { path: string }) => path)].join(' ');
      };
      return { ...client, outcome };
    };
    const add = async (name: string, values: object) =>
      (await collection(name).insertOne({ ...values })).insertedId;
    const stored = async (name: string, _id: unknown) =>
      (await collection(name).findOne({ _id: _id as Person['id'] }))!;
    return { schema, collection, as, add, stored };
  };
}
