import { execute, parse } from 'graphql';
import mongoose from 'mongoose';
import { Mongql, type RoleConfig } from '../../../src/index.js';
import { refTo, resource } from '../../support/serve.js';
import type { Database } from '../harness/database.js';
import { essence, mapLeaves, type Plain } from '../random/plain.js';
import { TEAMS, callOf, slugOf, type Role, type Rules, type Sender, type Write } from './cases.js';
import { NOT_GENERATED, type Outcome, type World } from './model.js';

const { Schema, Types } = mongoose;

// A token such as `#3` is stored as an id that ends in its bytes.
const PADDING = '0'.repeat(20);
const toStored = <T>(value: T) =>
  mapLeaves(value, (leaf) =>
    typeof leaf === 'string' && /^[#@~]\d$/.test(leaf)
      ? new Types.ObjectId(PADDING + Buffer.from(leaf).toString('hex'))
      : leaf,
  );
const toTokens = <T>(value: T) =>
  mapLeaves(value, (leaf) => {
    if (!(leaf instanceof Types.ObjectId)) return leaf;
    return leaf.toHexString().startsWith(PADDING) ? Buffer.from(leaf.id.slice(10)).toString() : 'new';
  });

const WHERES: Record<NonNullable<Role['where']>, RoleConfig['where']> = {
  draft: { status: 'draft' },
  north: { 'box.zone': 'north' },
  draftOrNorth: { $or: [{ status: 'draft' }, { 'box.zone': 'north' }] },
  ownRegion: ({ user }) => ({ region: (user as Sender).region }),
};

function configOf(name: string, { when, listedIn, where, through, can }: Role): RoleConfig {
  return {
    ...(when && { when: ({ user }) => (user as Sender).badges?.includes(name) ?? false }),
    ...(listedIn && { listedIn }),
    ...(where && { where: WHERES[where] }),
    ...(through && { through: 'team', role: through }),
    ...(can && { can }),
  };
}

function schemasOf({
  roles = {},
  ownerCan,
  writers = {},
  isShared,
  authorizes,
  boxIsSubSchema,
  onDelete,
}: Rules) {
  const person = () => ({ type: Schema.Types.ObjectId, mongql: { scalar: 'ID' } });
  const box = { a: Number, b: Number, zone: String };
  const note = resource(
    'note',
    {
      slug: { type: String, unique: true, sparse: true },
      title: String,
      status: String,
      region: String,
      editors: [person()],
      crew: [{ who: person(), job: String }],
      team: refTo('Team'),
      parent: refTo('Note', onDelete && { mongql: { onDelete } }),
      box: boxIsSubSchema ? new Schema(box, { _id: false }) : box,
      items: [{ s: String, n: Number }],
      user: person(),
      archived: Boolean,
    },
    {
      roles: {
        ...Object.fromEntries(Object.entries(roles).map(([name, role]) => [name, configOf(name, role)])),
        ...(ownerCan && { owner: { can: ownerCan } }),
      },
      fields: Object.fromEntries(Object.entries(writers).map(([path, names]) => [path, { writers: names! }])),
      scope: { self: { archived: { $ne: true } } },
      ...(isShared && { owner: false }),
      ...(authorizes && { authorize: ({ document }) => document?.get('title') !== 'stop' }),
    },
  );
  const closed = { generate: { mutation: false } };
  const team = resource(
    'team',
    { slug: { type: String, unique: true }, user: person() },
    { ...closed, roles: { member: { through: 'memberships', role: 'owner' } } },
  );
  const match = { isActive: true };
  team.virtual('memberships', { ref: 'Membership', localField: '_id', foreignField: 'team', match });
  const membership = resource(
    'membership',
    { team: refTo('Team'), user: person(), isActive: Boolean },
    closed,
  );
  return [note, team, membership] as const;
}

/** The root field of a write, with its arguments. */
function fieldOf(write: Write, rules: Rules): [field: string, args: Plain] {
  const { action, id, by } = write;
  const { form, data, edit, status } = callOf(write, rules);
  if (!by) return [`${action}Note`, { id, data: action === 'update' ? { ...data, id } : data }];
  const keyOf = (token: string) => (by === 'id' ? { id: token } : { slug: slugOf(token) });
  if (data.team) data.team = keyOf(data.team as string);
  if (data.parent) data.parent = { id: data.parent };
  if (form === 'upsert') return ['noteUpsert', { by: { slug: slugOf(id) }, data }];
  const name = `note${action[0]!.toUpperCase()}${action.slice(1)}`;
  const condition = status && { status: { eq: status } };
  if (!form) return [name, { by: keyOf(id), data, edit, if: condition }];
  const where = { ...condition, ...(form === 'whereWithId' && { id: { eq: id } }) };
  return [`${name}Many`, { where, atMost: 50, data, edit }];
}

/** The API of a world, in both styles. `change` may add hooks to the schema of notes. */
export async function serveNotes(server: Database, world: World, change?: (schema: mongoose.Schema) => void) {
  const { rules, memberships } = world;
  const schemas = schemasOf(rules);
  change?.(schemas[0]);
  const mongql = new Mongql({
    Schemas: [...schemas],
    styles: ['classic', 'compact'],
    readers: 'signedIn',
    // Making the types of queries would take most of the time.
    generate: { query: { all: false, filtered: false, paginated: false, cursor: false } },
  });
  const schema = await mongql.generateSchema();
  const connection = server.fresh();
  // One server's edits of a note stand in line, so it takes two for them to race.
  const servers = [connection, server.another()].map((each) => mongql.generateModels(each));
  const notes = connection.db!.collection<Plain>('notes');
  const fill = async (name: string, documents: object[]) => {
    await connection.db!.collection(name).deleteMany({});
    if (documents.length > 0) await connection.db!.collection(name).insertMany(toStored(documents));
  };
  const teams = Object.entries(TEAMS).map(([_id, user]) => ({ _id, user, slug: slugOf(_id) }));
  await notes.createIndex({ slug: 1 }, { unique: true, sparse: true });
  await Promise.all([fill('teams', teams), fill('memberships', memberships)]);

  async function send(write: Write, turn = 0): Promise<Outcome> {
    if (write.action === 'set') {
      const [filter, $set] = toStored<[Plain, Plain]>([{ _id: write.id }, write.data ?? {}]);
      return { found: essence(toTokens(await notes.findOneAndUpdate(filter, { $set }))) };
    }
    if (!write.sender) throw new Error('Shrinking has taken the sender away.');
    const [name, args] = fieldOf(write, rules);
    const field = schema.getMutationType()?.getFields()[name];
    if (!field) return { refused: NOT_GENERATED };
    const declared = field.args.map((arg) => `$${arg.name}: ${String(arg.type)}`);
    const given = field.args.map((arg) => `${arg.name}: $${arg.name}`);
    const { errors } = await execute({
      schema,
      document: parse(`mutation (${declared.join(', ')}) { ${name}(${given.join(', ')}) { id } }`),
      variableValues: JSON.parse(JSON.stringify(toStored(args))),
      contextValue: { ...servers[turn % 2], user: toStored(write.sender) },
    });
    return errors ? { refused: errors[0]!.extensions.code ?? errors[0]!.message } : {};
  }

  return {
    send,
    async load(documents: Plain[]) {
      if (documents.some(({ _id }) => !_id)) throw new Error('Shrinking has taken an id away.');
      await fill('notes', documents);
    },
    read: async (): Promise<Plain[]> => toTokens(await notes.find().toArray()),
  };
}
