import mongoose from 'mongoose';
import type { MongqlOptions } from '../../src/index.js';
import { newId, refTo, resource, serve, type Topology } from './serve.js';

type Member = { role?: string; region?: string | null };

/** People, teams with memberships, and notes that are shared in each of the four ways. */
export function teamSchemas() {
  const user = resource(
    'user',
    {
      name: String,
      email: { type: String, unique: true, sparse: true, lowercase: true, mongql: { readers: 'private' } },
      role: { type: String, mongql: { writers: ['admin'] } },
    },
    { readers: 'signedIn' },
  );
  const team = resource(
    'team',
    { slug: { type: String, unique: true }, user: refTo('User', { index: true }) },
    { roles: { member: { through: 'memberships', role: 'owner' } } },
  );
  team.virtual('memberships', {
    ref: 'Membership',
    localField: '_id',
    foreignField: 'team',
    match: { isActive: true },
  });
  team.virtual('notes', { ref: 'Note', localField: '_id', foreignField: 'team' });
  const membership = resource(
    'membership',
    {
      team: refTo('Team', { index: true }),
      user: refTo('User', { index: true, mongql: { writers: ['lead'] } }),
      isActive: { type: Boolean, default: true, mongql: { writers: ['lead'] } },
    },
    {
      roles: {
        owner: { can: ['delete'] },
        lead: { through: 'team', role: 'owner', can: ['create', 'update', 'delete'] },
      },
    },
  );
  const note = resource(
    'note',
    {
      title: String,
      slug: { type: String, unique: true, sparse: true },
      region: String,
      budget: { type: Number, mongql: { readers: ['owner', 'admin'], writers: ['owner'] } },
      review: {
        text: String,
        score: { type: Number, mongql: { readers: ['support'], writers: ['support'] } },
      },
      editors: [refTo('User', { index: true })],
      team: refTo('Team', { index: true }),
      user: refTo('User', { index: true, mongql: { writers: ['owner'] } }),
      tasks: [new mongoose.Schema({ text: String, cost: { type: Number, mongql: { readers: ['owner'] } } })],
    },
    {
      roles: {
        editor: { listedIn: 'editors', can: ['update'] },
        support: {
          when: ({ user }) => (user as Member).role === 'support',
          where: ({ user }) => ({ region: (user as Member).region }),
          can: ['create', 'update'],
        },
        member: { through: 'team', role: ['owner', 'member'], can: ['create', 'update'] },
      },
    },
  );
  return [user, team, membership, note];
}

/** Ann leads the team "core", in which Bob is a member. Cy is in no team. */
export async function serveTeams(options: MongqlOptions = {}, topology?: Topology) {
  const api = await serve(
    {
      Schemas: teamSchemas(),
      styles: ['classic', 'compact'],
      readers: 'private',
      roles: {
        admin: { when: ({ user }) => (user as Member).role === 'admin', can: ['create', 'update', 'delete'] },
      },
      ...options,
    },
    topology,
  );
  const [ann, bob, cy, core] = [newId(), newId(), newId(), newId()];
  await api.collection('User').insertMany([
    { _id: ann, name: 'Ann', email: 'ann@example.com' },
    { _id: bob, name: 'Bob', email: 'bob@example.com' },
    { _id: cy, name: 'Cy', email: 'cy@example.com' },
  ]);
  await api.collection('Team').insertOne({ _id: core, slug: 'core', user: ann });
  await api.collection('Membership').insertOne({ team: core, user: bob, isActive: true });
  /** The last three arguments of a request by someone whom the context gives a role. */
  const as = (member: Member, variables: Record<string, unknown> = {}) =>
    [cy, variables, { user: { id: cy, ...member } }] as const;
  return { ...api, ann, bob, cy, core, as };
}
