import mongoose from 'mongoose';
import { describe, expect, it, vi } from 'vitest';
import { access, type MongqlOptions, type SchemaConfig } from '../../src/index.js';
import { admin, ann, bob, cy, databaseForPeople, hasRole, type Person } from '../support/people.js';
import { newId, refTo, resource } from '../support/serve.js';
import { serveTeams, teamSchemas } from '../support/teams.js';

const { Schema } = mongoose;
const serve = databaseForPeople();

const anId = (mongql: object = {}) => ({ type: Schema.Types.ObjectId, mongql: { scalar: 'ID', ...mongql } });
const setBy = (type: unknown, ...writers: string[]) => ({ type, mongql: { writers } });
const editor = { listedIn: 'editors', can: ['update'] } as const;
const support = { ...cy, role: 'support', region: 'north' };

const note = (paths: object, config: SchemaConfig = {}) =>
  resource(
    'note',
    { title: String, editors: [anId()], user: anId(), ...paths },
    { ...config, roles: { editor, ...config.roles } },
  );

describe.each(['classic', 'compact'] as const)('in the %s style', (style) => {
  const isClassic = style === 'classic';
  const ref = (id: unknown) => (isClassic ? `"${String(id)}"` : `{ id: "${String(id)}" }`);

  /** The mutations of one resource, with `data` as the text between its braces. */
  function writesOf(name: string) {
    const field = (verb: string) =>
      isClassic ? verb + name : name.toLowerCase() + verb[0]!.toUpperCase() + verb.slice(1);
    return {
      create: (data: string, selection = 'id') =>
        `mutation { ${field('create')}(data: { ${data} }) { ${selection} } }`,
      update: (id: unknown, data: string, selection = 'id') =>
        `mutation { ${field('update')}(${isClassic ? `data: { id: "${String(id)}",` : `by: { id: "${String(id)}" }, data: {`} ${data} }) { ${selection} } }`,
      remove: (id: unknown, selection = 'id') =>
        `mutation { ${field('delete')}(${isClassic ? `id: "${String(id)}"` : `by: { id: "${String(id)}" }`}) { ${selection} } }`,
    };
  }
  const { create, update, remove } = writesOf('Note');
  const memberships = writesOf('Membership');
  const opened = (name: string) => [
    `Mutation.${isClassic ? `create${name}` : `${name.toLowerCase()}Create`}`,
  ];

  /** Ann leads the team `core`, in which Bob is a member. Cy leads `other`. */
  async function teams(options: MongqlOptions = {}) {
    const api = await serve({ Schemas: teamSchemas(), ...options });
    await api.collection('User').insertMany([ann, bob, cy].map(({ id }) => ({ _id: id })));
    const core = await api.add('Team', { slug: 'core', user: ann.id });
    const other = await api.add('Team', { slug: 'other', user: cy.id });
    const membership = await api.add('Membership', { team: core, user: bob.id, isActive: true });
    return { ...api, core, other, membership };
  }

  /** One note of Ann's, which Bob edits. */
  async function oneNote(schema: mongoose.Schema, values: object = {}) {
    const api = await serve({ Schemas: [schema] });
    const id = await api.add('Note', { title: 'a', user: ann.id, editors: [bob.id], ...values });
    const change = (person: Person, data: string) => api.as(person).outcome(update(id, data));
    return { ...api, id, change, now: () => api.stored('Note', id) };
  }

  it('does not tell a writer who cannot read a list which items it has', async () => {
    const items = { type: [new Schema({ text: String })], mongql: { readers: ['owner'] } };
    const item = { _id: newId(), text: 'a' };
    const { as, id, change, now } = await oneNote(note({ items }), { items: [item] });
    const naming = (itemId: unknown) => `items: [{ id: "${String(itemId)}", text: "b" }]`;
    expect(await as(bob).error(update(id, naming(item._id)))).toEqual(
      await as(bob).error(update(id, naming(newId()))),
    );
    expect(await change(ann, naming(item._id))).toBe('ok');
    expect(await now()).toMatchObject({ items: [{ ...item, text: 'b' }] });
  });

  describe('can', () => {
    it('is all that a role may do, and no role is as good as no document', async () => {
      const roles = { reader: { when: hasRole('reader') } };
      const { as, id, change, now } = await oneNote(note({}, { readers: 'anyone', roles }));
      const reader = { ...cy, role: 'reader' };
      expect(await change(bob, 'title: "b"')).toBe('ok');
      expect(await as(bob).outcome(remove(id))).toBe('FORBIDDEN');
      expect(await change(reader, 'title: "c"')).toBe('FORBIDDEN');
      expect(await change(reader, '')).toBe('FORBIDDEN');
      expect(await as(cy).error(update(id, 'title: "c"'))).toEqual(
        await as(cy).error(update(newId(), 'title: "c"')),
      );
      expect(await as(cy).outcome(remove(id))).toBe('NOT_FOUND');
      expect(await as(undefined).outcome(remove(id))).toBe('UNAUTHENTICATED');
      expect(await now()).toMatchObject({ title: 'b', user: ann.id });
      expect(await as(admin).value(remove(id, 'title'))).toEqual({ title: 'b' });
      expect(await now()).toBeNull();
    });

    it('narrows the owner, whom another role can give more', async () => {
      const { as, id, change } = await oneNote(note({}, { roles: { owner: { can: ['delete'] } } }));
      expect(await as(ann).outcome(create('title: "b"'))).toBe('FORBIDDEN');
      expect(await change(ann, 'title: "b"')).toBe('FORBIDDEN');
      expect(await change(admin, `editors: ["${String(ann.id)}"]`)).toBe('ok');
      expect(await change(ann, 'title: "b"')).toBe('ok');
      expect(await as(ann).outcome(remove(id))).toBe('ok');
    });

    it('takes only `true` from `when`, and calls no function for a visitor', async () => {
      const when = vi.fn(({ user }) => Promise.resolve(user.role === 'yes' ? true : user.role));
      const config = { roles: { staff: { when, can: ['update'] } }, unAuthOpsList: opened('Note') } as const;
      const { as, change } = await oneNote(note({}, config));
      expect(await as(undefined).outcome(create('title: "b"'))).toBe('ok');
      expect(when).not.toHaveBeenCalled();
      expect(await change({ ...cy, role: 'no' }, 'title: "b"')).toBe('NOT_FOUND');
      expect(await change({ ...cy, role: 'yes' }, 'title: "b"')).toBe('ok');
    });

    it('is bounded by scope.self, which a write may leave', async () => {
      const scope = { self: { title: { $ne: 'archived' } } };
      const { change } = await oneNote(note({}, { scope }));
      expect(await change(bob, 'title: "archived"')).toBe('ok');
      for (const person of [ann, bob, admin]) expect(await change(person, 'title: "b"')).toBe('NOT_FOUND');
    });

    it('comes before `authorize`, which can only refuse', async () => {
      const authorize = vi.fn(({ data }) => data?.title !== 'no');
      const { as, id, change } = await oneNote(note({}, { authorize }));
      expect(await change(cy, 'title: "b"')).toBe('NOT_FOUND');
      expect(await as(bob).outcome(remove(id))).toBe('FORBIDDEN');
      expect(authorize).not.toHaveBeenCalled();
      expect(await change(admin, 'title: "no"')).toBe('FORBIDDEN');
      expect(await change(bob, 'title: "b"')).toBe('ok');
    });
  });

  describe('writers', () => {
    it('refuse a field by its path, and nothing is written', async () => {
      const tasks = [new Schema({ text: String, cost: setBy(Number, 'admin') })];
      const rates = { type: Map, of: new Schema({ amount: setBy(Number, 'admin') }, { _id: false }) };
      const { as, change, now } = await oneNote(note({ price: setBy(Number, 'admin'), tasks, rates }));
      expect(await change(ann, 'title: "b", price: null, tasks: [{ text: "x" }, { cost: 1 }]')).toBe(
        'FORBIDDEN price tasks.cost',
      );
      expect(await change(ann, 'rates: [{ key: "k", value: { amount: 1 } }]')).toBe(
        'FORBIDDEN rates.value.amount',
      );
      expect(await as(ann).outcome(create('price: 1'))).toBe('FORBIDDEN price');
      expect(await now()).toMatchObject({ title: 'a' });
      expect(await as(admin).outcome(create('price: 1'))).toBe('ok');
    });

    it('need one role for all the fields, and one that allows the write', async () => {
      const paths = { a: setBy(Number, 'owner'), b: setBy(Number, 'editor'), c: setBy(Number, 'reader') };
      const roles = { reader: { when: () => true } };
      const { change } = await oneNote(note(paths, { roles }), { editors: [ann.id] });
      expect(await change(ann, 'a: 1')).toBe('ok');
      expect(await change(ann, 'b: 1')).toBe('ok');
      expect(await change(ann, 'a: 2, b: 2')).toBe('FORBIDDEN b');
      expect(await change(ann, 'c: 1')).toBe('FORBIDDEN c');
      expect(await change(admin, 'a: 1')).toBe('FORBIDDEN a');
    });

    it('keep their fields when an object is cleared or a list is replaced', async () => {
      const review = () => ({ text: String, inner: { score: setBy(Number, 'admin') } });
      const paths = { nested: review(), sub: new Schema(review(), { _id: false }), list: [review()] };
      const full = { text: 'x', inner: { score: 1 } };
      const item = newId();
      const values = { nested: full, sub: full, list: [{ _id: item, ...full }] };
      const { change, now } = await oneNote(note(paths), values);
      const data = `nested: null, sub: null, list: [{ text: "new" }, { id: "${String(item)}", text: null, inner: null }]`;
      const kept = { inner: { score: 1 } };
      expect(await change(ann, data)).toBe('ok');
      const { nested, sub, list } = await now();
      expect([nested, sub, list[1]]).toEqual([kept, kept, { _id: item, ...kept }]);
      expect(await change(admin, 'nested: null, sub: null')).toBe('ok');
      expect(JSON.stringify([(await now()).nested, (await now()).sub])).not.toContain('score');
    });

    it('keep their fields, at any depth, when an object becomes another variant', async () => {
      const audit = () => ({ remark: String, isApproved: setBy(Boolean, 'admin') });
      const payment = new Schema(
        { limit: setBy(Number, 'admin'), nested: audit(), sub: new Schema(audit(), { _id: false }) },
        { _id: false, discriminatorKey: 'kind' },
      );
      const schema = note({ payment });
      const path = schema.path<mongoose.Schema.Types.Subdocument>('payment');
      path.discriminator('Card', new Schema({ digits: String }, { _id: false }));
      path.discriminator('Cash', new Schema({ till: String }, { _id: false }));
      const full = { remark: 'x', isApproved: false };
      const values = { payment: { kind: 'Card', digits: '1', limit: 5, nested: full, sub: full } };
      const { change, now } = await oneNote(schema, values);
      expect(await change(ann, 'payment: { asCash: { till: "t" }, sub: { remark: "y" } }')).toBe('ok');
      expect((await now()).payment).toEqual({
        kind: 'Cash',
        till: 't',
        limit: 5,
        nested: { isApproved: false },
        sub: { remark: 'y', isApproved: false },
      });
    });

    it('keep their defaults when a create gives null for the object around them', async () => {
      const review = () => ({
        text: { type: String, default: 'none' },
        state: { ...setBy(String, 'admin'), default: 'pending' },
      });
      const sub = { type: new Schema(review(), { _id: false }), default: () => ({}) };
      const { as, collection } = await serve({ Schemas: [note({ nested: review(), sub })] });
      await as(ann).value(create('nested: null, sub: null'));
      expect(await collection('Note').findOne()).toMatchObject({
        nested: { text: null, state: 'pending' },
        sub: { state: 'pending' },
      });
    });

    it('let an admin give a role that nobody can take', async () => {
      const { as, stored } = await teams({ unAuthOpsList: opened('User') });
      const users = writesOf('User');
      expect(await as(ann).outcome(users.update(ann.id, 'role: "admin"'))).toBe('FORBIDDEN role');
      expect(await as(undefined).outcome(users.create('role: "admin"'))).toBe('FORBIDDEN role');
      expect(await as(ann).outcome(users.create('role: "admin"'))).toBe('FORBIDDEN role');
      expect(await as(undefined).value(users.create('email: "d@example.com"', 'email'))).toEqual({
        email: 'd@example.com',
      });
      expect(await as(admin).outcome(users.update(ann.id, 'role: "support"'))).toBe('ok');
      expect(await stored('User', ann.id)).toMatchObject({ role: 'support' });
    });
  });

  describe('a path that decides a role', () => {
    it('is updated by the owner and by a role with `when` alone', async () => {
      const { as, add, core } = await teams();
      const id = await add('Note', { user: ann.id, editors: [cy.id], team: core, region: 'north' });
      const change = (person: Person, data: string) => as(person).outcome(update(id, data));
      expect(await change(cy, `editors: [${ref(cy.id)}, ${ref(bob.id)}]`)).toBe('FORBIDDEN editors');
      expect(await change(bob, 'editors: null, team: null')).toBe('FORBIDDEN editors team');
      expect(await change(support, 'region: "south"')).toBe('FORBIDDEN region');
      expect(await change(admin, 'region: "south", editors: []')).toBe('ok');
      expect(await change(ann, 'team: null')).toBe('ok');
    });

    it('takes the list around it along, and outlives the object around it', async () => {
      const paths = { crew: [{ who: anId(), job: String }], share: { label: String, level: String } };
      const roles = {
        hand: { listedIn: 'crew.who', can: ['update'] },
        guest: { where: { 'share.level': 'open' } },
      } as const;
      const values = { crew: [{ _id: newId(), who: cy.id }], share: { label: 'x', level: 'closed' } };
      const { change, now } = await oneNote(note(paths, { roles }), values);
      expect(await change(cy, 'crew: []')).toBe('FORBIDDEN crew');
      expect(await change(cy, 'share: { level: "open" }')).toBe('FORBIDDEN share.level');
      expect(await change(cy, 'share: null')).toBe('ok');
      expect((await now()).share).toEqual({ level: 'closed' });
    });

    it.each(['$level', '$$ROOT.level', '$$CURRENT.level'])('is found in $expr, as %s', async (operand) => {
      const roles = { junior: { where: { $expr: { $lt: [operand, 3] } }, can: ['update'] } } as const;
      const { change } = await oneNote(note({ level: Number }, { roles }), { level: 1 });
      expect(await change(cy, 'title: "b"')).toBe('ok');
      expect(await change(cy, 'level: 9')).toBe('FORBIDDEN level');
    });

    it("is also a relation's foreign field, and a path of its `match`", async () => {
      const team = resource(
        'team',
        { user: anId() },
        { roles: { member: { through: 'notes', role: 'editor' } } },
      );
      team.virtual('notes', { ref: 'Note', localField: '_id', foreignField: 'team', match: { isOn: true } });
      const roles = { owner: { can: [] } };
      const { as, add } = await serve({ Schemas: [team, note({ team: anId(), isOn: Boolean }, { roles })] });
      const id = await add('Note', { user: ann.id, editors: [bob.id] });
      expect(await as(bob).outcome(update(id, `team: "${String(newId())}", isOn: true`))).toBe(
        'FORBIDDEN team isOn',
      );
    });
  });

  describe('the result', () => {
    const drafter = { where: { status: { $in: ['draft', 'review'] } }, can: ['create', 'update'] } as const;
    const drafts = () =>
      note({ status: setBy(String, 'drafter', 'editor') }, { roles: { drafter, owner: { can: [] } } });

    it('must still give the role that wrote it', async () => {
      const { as, change, now } = await oneNote(drafts(), { status: 'draft' });
      expect(await change(cy, 'status: "live"')).toBe('FORBIDDEN');
      expect(await change(cy, 'status: null')).toBe('FORBIDDEN');
      expect(await change(cy, 'status: "review"')).toBe('ok');
      expect(await change(bob, 'status: "live"')).toBe('ok');
      expect(await change(cy, 'status: "draft"')).toBe('NOT_FOUND');
      expect(await now()).toMatchObject({ status: 'live' });
      expect(await as(cy).outcome(create('status: "live"'))).toBe('FORBIDDEN');
      expect(await as(cy).outcome(create('status: "draft"'))).toBe('ok');
    });

    it('is judged after setters and hooks', async () => {
      const schema = drafts();
      schema.path('status').set((value?: string) => value?.toLowerCase());
      schema.static('preupdate', (data) => void (data.title === 'done' && (data.status = 'live')));
      const { change } = await oneNote(schema, { status: 'draft' });
      expect(await change(cy, 'status: "REVIEW"')).toBe('ok');
      expect(await change(cy, 'title: "done"')).toBe('FORBIDDEN');
    });

    it('gives no role by a blank from a `where` function', async () => {
      const { as, add } = await teams();
      const id = await add('Note', { user: ann.id });
      for (const region of [undefined, null]) {
        const person = as({ ...support, region });
        expect(await person.outcome(update(id, 'title: "b"'))).toBe('NOT_FOUND');
        expect(await person.outcome(create('review: { score: 1 }'))).toBe('FORBIDDEN review.score');
      }
      expect(await as(support).outcome(create('region: "south", review: { score: 1 }'))).toMatch('FORBIDDEN');
      expect(
        await as(support).value(create('region: "north", review: { score: 1 }', 'review { score }')),
      ).toEqual({ review: { score: 1 } });
    });

    it('is read with the roles held before or after, and no others', async () => {
      const paths = {
        editors: setBy([anId()], 'owner', 'editor'),
        budget: { type: Number, mongql: { readers: ['owner'] } },
        brief: { type: String, mongql: { readers: ['editor'] } },
      };
      const { as, id, change } = await oneNote(note(paths), { budget: 5, brief: 'x' });
      const list = (person: Person, ids: string) =>
        as(person).value(update(id, `editors: [${ids}]`, 'budget brief'));
      expect(await list(bob, '')).toEqual({ budget: null, brief: 'x' });
      expect(await change(bob, 'title: "b"')).toBe('NOT_FOUND');
      expect(await list(ann, '')).toEqual({ budget: 5, brief: null });
      expect(await list(ann, `"${String(ann.id)}"`)).toEqual({ budget: 5, brief: 'x' });
      expect(await as(admin).value(remove(id, 'title budget'))).toEqual({ title: 'a', budget: null });
    });
  });

  describe('the owner path', () => {
    it('hands a document over, and returns it', async () => {
      const { as, add, stored } = await teams();
      const id = await add('Note', { user: ann.id, editors: [cy.id], budget: 5 });
      const change = (person: Person, owner: string) => as(person).outcome(update(id, `user: ${owner}`));
      expect(await change(cy, ref(cy.id))).toBe('FORBIDDEN user');
      expect(await change(ann, 'null')).toBe('BAD_USER_INPUT user');
      expect(await change(ann, ref(newId()))).toBe('BAD_USER_INPUT user');
      expect(await as(ann).value(update(id, `user: ${ref(bob.id)}`, 'budget'))).toEqual({ budget: 5 });
      expect(await stored('Note', id)).toMatchObject({ user: bob.id });
      expect(await change(ann, ref(ann.id))).toBe('NOT_FOUND');
    });

    it.each(['user', 'meta.by'])(
      'at %s is the viewer, unless a role may create for others',
      async (owner) => {
        const at = (value: string) => (owner === 'user' ? `user: ${value}` : `meta: { by: ${value} }`);
        const paths = { [owner]: anId({ writers: ['owner', 'admin'] }) };
        const { as, collection } = await serve({
          Schemas: [note(paths, { owner, unAuthOpsList: opened('Note') })],
        });
        for (const data of ['', at('null'), at(`"${String(ann.id)}"`)]) await as(ann).value(create(data));
        for (const person of [ann, undefined])
          expect(await as(person).outcome(create(at(`"${String(bob.id)}"`)))).toBe(`FORBIDDEN ${owner}`);
        await as(admin).value(create(at(`"${String(bob.id)}"`)));
        const counts = [ann, bob].map(({ id }) => collection('Note').countDocuments({ [owner]: id }));
        expect(await Promise.all(counts)).toEqual([3, 1]);
      },
    );
  });

  describe('through', () => {
    it('lets nobody create in, or move into, a team that is not theirs', async () => {
      const schemas = teamSchemas();
      schemas[1]!.mongql!.readers = 'signedIn';
      const { as, core, other } = await teams({ Schemas: schemas });
      expect(await as(bob).outcome(create(`team: ${ref(other)}`))).toBe('FORBIDDEN team');
      expect(await as(support).outcome(create(`region: "north", team: ${ref(core)}`))).toBe('FORBIDDEN team');
      const { id } = await as(bob).value(create(`team: ${ref(core)}`));
      expect(await as(bob).outcome(update(id, `team: ${ref(other)}`))).toBe('FORBIDDEN team');
      expect(await as(admin).outcome(update(id, `team: ${ref(other)}`))).toBe('ok');
      // Sending back what is stored joins nothing.
      expect(await as(bob).outcome(update(id, `title: "b", team: ${ref(other)}`))).toBe('ok');
      expect(await as(bob).outcome(update(id, `team: ${ref(core)}`))).toBe('ok');
    });

    it('lets a lead make a membership for someone else, who can only leave', async () => {
      const { as, add, core, other } = await teams();
      const id = await add('Note', { user: ann.id, team: core });
      const edit = () => as(cy).outcome(update(id, 'title: "b"'));
      const invite = memberships.create(`team: ${ref(core)}, user: ${ref(cy.id)}`);
      expect(await as(bob).outcome(invite)).toBe('FORBIDDEN user');
      expect(await as(bob).outcome(memberships.create(`team: ${ref(core)}`))).toBe('FORBIDDEN');
      expect(await edit()).toBe('NOT_FOUND');
      const made = await as(ann).value(invite);
      expect(await edit()).toBe('ok');
      expect(await as(cy).outcome(memberships.update(made.id, `team: ${ref(other)}`))).toBe('FORBIDDEN');
      expect(await as(ann).outcome(memberships.update(made.id, 'isActive: false'))).toBe('ok');
      expect(await edit()).toBe('NOT_FOUND');
      expect(await as(cy).outcome(memberships.update(made.id, 'isActive: true'))).toBe('FORBIDDEN');
      expect(await as(cy).outcome(memberships.remove(made.id))).toBe('ok');
    });

    it.each(['middleware', 'scope'])("honours the target's %s", async (way) => {
      const schemas = teamSchemas();
      const live = { isGone: { $ne: true } };
      schemas[2]!.add({ isGone: { type: Boolean, mongql: { writable: false } } });
      if (way === 'scope') schemas[2]!.mongql!.scope = { self: live };
      else
        schemas[2]!.pre('find', function () {
          this.where(live);
        });
      const { as, add, collection, core } = await teams({ Schemas: schemas });
      const id = await add('Note', { user: ann.id, team: core });
      expect(await as(bob).outcome(update(id, 'title: "b"'))).toBe('ok');
      await collection('Membership').updateMany({}, { $set: { isGone: true } });
      expect(await as(bob).outcome(update(id, 'title: "c"'))).toBe('NOT_FOUND');
    });

    it('is worked out again for each mutation of a request', async () => {
      const { as, add, core, membership } = await teams();
      const id = await add('Note', { user: ann.id, team: core });
      const fields = [update(id, 'title: "b"'), memberships.remove(membership), update(id, 'title: "c"')];
      const source = fields.map((field, index) => `m${index}: ${field.slice('mutation {'.length, -1)}`);
      const { errors } = await as(bob).run(`mutation { ${source.join(' ')} }`);
      expect(errors).toMatchObject([{ path: ['m2'], extensions: { code: 'NOT_FOUND' } }]);
    });

    it('writes nothing past limits.related', async () => {
      const { as, add, stored, core } = await teams({ limits: { related: 2 } });
      const id = await add('Note', { title: 'a', user: ann.id, team: core });
      await add('Team', { user: ann.id });
      expect(await as(ann).outcome(update(id, 'title: "b"'))).toBe('ok');
      await add('Team', { user: ann.id });
      expect(await as(ann).outcome(update(id, 'title: "c"'))).toBe('LIMIT_EXCEEDED');
      expect(await stored('Note', id)).toMatchObject({ title: 'b' });
    });
  });

  describe('shared data', () => {
    const tags = writesOf('Tag');
    const tag = (config: SchemaConfig) =>
      resource(
        'tag',
        { name: String, rank: setBy(Number, 'admin'), editors: [anId()] },
        { owner: false, readers: 'anyone', roles: { editor }, ...config },
      );

    it('is written by its roles alone', async () => {
      const { as } = await serve({ Schemas: [tag({})] });
      expect(await as(bob).outcome(tags.create(`editors: ["${String(bob.id)}"]`))).toBe('FORBIDDEN');
      const { id } = await as(admin).value(tags.create(`editors: ["${String(bob.id)}"]`));
      expect(await as(bob).outcome(tags.update(id, 'name: "b"'))).toBe('ok');
      expect(await as(cy).outcome(tags.update(id, 'name: "b"'))).toBe('NOT_FOUND');
      expect(await as(bob).outcome(tags.remove(id))).toBe('FORBIDDEN');
    });

    it('is not opened by a global `authorize`, which only refuses', async () => {
      const authorize = ({ context }) => !context.user.isBanned;
      const { as, add } = await serve({ Schemas: [tag()], authorize });
      const id = String(await add('Tag', { name: 'a' }));
      const writes = [
        'tagCreate(data: { name: "b" })',
        `tagUpdate(by: { id: "${id}" }, data: { name: "b" })`,
        `tagDeleteMany(where: { id: { eq: "${id}" } }, atMost: 1)`,
      ];
      const outcomes = async (who: typeof ann) => {
        const all: string[] = [];
        for (const write of writes) all.push(await as(who).outcome(`mutation { ${write} { id } }`));
        return all;
      };
      const banned = { ...admin, isBanned: true };
      expect(await outcomes(ann)).toEqual(['FORBIDDEN', 'NOT_FOUND', 'FORBIDDEN']);
      expect(await outcomes(banned)).toEqual(['FORBIDDEN', 'FORBIDDEN', 'FORBIDDEN']);
      expect(await outcomes(admin)).toEqual(['ok', 'ok', 'ok']);
    });

    it('is also written by those whom `authorize` lets, in the fields that all may set', async () => {
      const authorize = ({ context }) => context.user.id !== bob.id;
      const { as, add } = await serve({ Schemas: [tag({ authorize })] });
      const id = await add('Tag', { editors: [bob.id] });
      expect(await as(cy).outcome(tags.update(id, 'name: "b"'))).toBe('ok');
      expect(await as(cy).outcome(tags.update(id, 'rank: 1'))).toBe('FORBIDDEN rank');
      expect(await as(cy).outcome(tags.update(id, `editors: ["${String(cy.id)}"]`))).toBe(
        'FORBIDDEN editors',
      );
      expect(await as(bob).outcome(tags.update(id, 'name: "b"'))).toBe('FORBIDDEN');
    });

    it('takes a create in `unAuthOpsList` from anyone, in those fields too', async () => {
      const { as } = await serve({ Schemas: [tag({ unAuthOpsList: opened('Tag') })] });
      for (const person of [undefined, cy]) {
        expect(await as(person).outcome(tags.create('name: "a"'))).toBe('ok');
        expect(await as(person).outcome(tags.create('rank: 1'))).toBe('FORBIDDEN rank');
      }
    });
  });

  describe('between the read and the write', () => {
    /** Runs the server's own update of the note once, just before the API saves or deletes it. */
    function overtaken(schema: mongoose.Schema, operators: object) {
      let isDue = true;
      schema.pre(
        ['save', 'deleteOne'],
        { document: true, query: false },
        async function (this: mongoose.Document) {
          if (isDue) await this.collection.updateOne({}, operators);
          isDue = false;
        },
      );
      return schema;
    }

    it('a lost role stops the write', async () => {
      const roles = { editor: { ...editor, can: ['update', 'delete'] } } as const;
      for (const write of [(id: unknown) => update(id, 'title: "b"'), remove]) {
        const { as, id, now, collection } = await oneNote(
          overtaken(note({}, { roles }), { $set: { editors: [] } }),
        );
        expect(await as(bob).outcome(write(id))).toBe('NOT_FOUND');
        expect(await now()).toMatchObject({ title: 'a' });
        await collection('Note').deleteMany({});
      }
    });

    it('a role that is left writes only what it may', async () => {
      const schema = overtaken(note({ box: { a: Number, b: setBy(Number, 'owner') } }), {
        $set: { user: cy.id },
      });
      const { change, now } = await oneNote(schema, { editors: [ann.id], box: { a: 1, b: 1 } });
      expect(await change(ann, 'box: null')).toBe('ok');
      expect((await now()).box).toEqual({ b: 1 });
    });

    it('a role that is gained clears what it may', async () => {
      const schema = overtaken(note({ box: { a: Number, b: setBy(Number, 'owner') } }), {
        $set: { user: bob.id },
      });
      const { change, now } = await oneNote(schema, { box: { a: 1, b: 1 } });
      expect(await change(bob, 'box: null')).toBe('ok');
      expect((await now()).box?.b).toBeUndefined();
    });

    it('two changes that are each within a `where` do not add up to leave it', async () => {
      const paths = { a: setBy(Number, 'either'), b: Number };
      const roles = { either: { where: { $or: [{ a: 1 }, { b: 1 }] }, can: ['update'] } } as const;
      const schema = overtaken(note(paths, { roles }), { $set: { b: 0 } });
      const { change, now } = await oneNote(schema, { a: 1, b: 1 });
      expect(await change(cy, 'a: 0')).toBe('FORBIDDEN');
      expect(await now()).toMatchObject({ a: 1, b: 0 });
    });

    it('a role that is lost lets nothing into its team', async () => {
      const roles = {
        lead: { through: 'team', role: 'owner', where: { isOpen: true }, can: ['create'] },
      } as const;
      const schema = overtaken(note({ team: refTo('Team'), isOpen: Boolean }, { roles }), {
        $set: { isOpen: false },
      });
      const { as, add } = await serve({
        Schemas: [resource('team', { name: String, user: anId() }), schema],
      });
      const team = await add('Team', { user: ann.id });
      const id = await add('Note', { user: ann.id, isOpen: true });
      expect(await as(ann).outcome(update(id, `team: ${ref(team)}`))).toBe('FORBIDDEN team');
    });

    it('a team that was taken out is not put back by someone who is not in it', async () => {
      const roles = { lead: { through: 'teams', role: 'owner', can: ['create'] } } as const;
      const schema = note({ teams: [refTo('Team', { mongql: { checked: false } })] }, { roles });
      const { as, add, stored } = await serve({
        Schemas: [
          resource('team', { name: String, user: anId() }),
          overtaken(schema, { $set: { teams: [] } }),
        ],
      });
      const [mine, theirs] = [await add('Team', { user: ann.id }), await add('Team', { user: cy.id })];
      const id = await add('Note', { user: ann.id, teams: [theirs] });
      expect(await as(ann).outcome(update(id, `teams: [${ref(theirs)}, ${ref(mine)}]`))).toBe(
        'FORBIDDEN teams',
      );
      expect(await stored('Note', id)).toMatchObject({ teams: [] });
    });
  });
});

describe.each(['replicaSet', 'standalone'] as const)('a multi mutation on a %s', (topology) => {
  it('is all or nothing under roles, and reads each hop once', async () => {
    const { value, error, collection, reads, as, ann, bob, core } = await serveTeams({}, topology);
    const titles = async () => (await collection('Note').find().toArray()).map(({ title }) => title);
    const scored = (region: string) => `{ title: "a", region: "${region}", review: { score: 1 } }`;
    const inNorth = as({ role: 'support', region: 'north' });
    const createMany = (...datas: string[]) =>
      `mutation { noteCreateMany(data: [${datas.join(', ')}]) { id } }`;
    // A `where` is judged on a result even while the collection is empty.
    expect(await error(createMany(scored('north'), scored('south')), ...inNorth)).toMatchObject({
      code: 'FORBIDDEN',
      index: 1,
    });
    expect(await titles()).toEqual([]);

    const inCore = '{ title: "a", team: { slug: "core" } }';
    const made = await value(createMany(inCore, inCore, inCore), ann);
    const [one, two, three] = made.map(({ id }) => `id: "${id}", title: "b"`);
    const updateMany = (last: string) =>
      `mutation { updateNotes(datas: [{ ${one} }, { ${two} }, { ${last} }]) { id } }`;
    expect(await error(updateMany(`${three}, budget: 1`), bob)).toMatchObject({
      code: 'FORBIDDEN',
      index: 2,
    });
    expect(await titles()).toEqual(['a', 'a', 'a']);
    await value(updateMany(three), bob);
    expect(reads.map(({ name, command }) => command[name])).toEqual([
      'memberships',
      'teams',
      ...Array<string>(3).fill('notes'),
    ]);
    expect(await collection('Note').countDocuments({ title: 'b', team: core })).toBe(3);
  });
});

describe('access()', () => {
  async function serveOwn() {
    const notes = (context, info) => access<{ title: string }>('note', context, info);
    const schema = note(
      { price: setBy(Number, 'admin'), views: { type: Number, mongql: { writable: false } } },
      {
        TypeDefs: `extend type Query { own(id: ID!): String, found(action: String!, id: ID!): String }
          extend type Mutation { change(data: JSON!): String, drop(id: ID!): String }`,
        Resolvers: {
          Query: {
            own: async (_, { id }, ...more) => (await notes(...more).findById('self', id))?.title,
            found: async (_, { action, id }, ...more) => (await notes(...more).findFor(action, id))?.title,
          },
          Mutation: {
            change: async (_, { data }, ...more) => (await notes(...more).update(data)).title,
            drop: async (_, { id }, ...more) => (await notes(...more).delete(id)).title,
          },
        },
      },
    );
    const api = await serve({ Schemas: [schema] });
    return { ...api, id: await api.add('Note', { title: 'a', user: ann.id, editors: [bob.id] }) };
  }

  it("keeps 'self' for the owner, and applies roles in findFor", async () => {
    const { as, id } = await serveOwn();
    const fields = ['read', 'update', 'delete'].map(
      (action) => `${action}: found(action: "${action}", id: "${String(id)}")`,
    );
    const seenBy = async (person: Person) =>
      Object.values((await as(person).run(`{ own(id: "${String(id)}") ${fields.join(' ')} }`)).data);
    expect(await seenBy(ann)).toEqual(['a', 'a', 'a', 'a']);
    expect(await seenBy(admin)).toEqual([null, 'a', 'a', 'a']);
    expect(await seenBy(bob)).toEqual([null, 'a', 'a', null]);
    expect(await seenBy(cy)).toEqual([null, null, null, null]);
    expect(await as(undefined).outcome(`{ ${fields[0]} }`)).toBe('UNAUTHENTICATED');
  });

  it('writes under roles and `writers`, and still sets read-only fields', async () => {
    const { as, id, stored } = await serveOwn();
    const change = (person: Person, data: string) =>
      as(person).outcome(`mutation { change(data: { id: "${String(id)}", ${data} }) }`);
    expect(await change(cy, 'title: "b"')).toBe('NOT_FOUND');
    expect(await change(ann, 'price: 1')).toBe('FORBIDDEN price');
    expect(await change(bob, 'editors: []')).toBe('FORBIDDEN editors');
    expect(await as(bob).outcome(`mutation { drop(id: "${String(id)}") }`)).toBe('FORBIDDEN');
    expect(await change(bob, `views: 1, user: "${String(bob.id)}"`)).toBe('ok');
    expect(await stored('Note', id)).toMatchObject({ views: 1, user: ann.id });
  });
});
