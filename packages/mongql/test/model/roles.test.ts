import mongoose from 'mongoose';
import { describe, expect, test } from 'vitest';
import type { MongqlOptions, SchemaConfig } from '../../src/index.js';
import { errorsOf, generated } from '../support/inspect.js';
import { refTo, resource } from '../support/serve.js';

type Roles = SchemaConfig['roles'];

const anId = (mongql: object = {}) => ({
  type: mongoose.Schema.Types.ObjectId,
  mongql: { scalar: 'ID', ...mongql },
});
const owned = (name: string, paths: object, config: SchemaConfig = {}) =>
  resource(name, { title: String, user: anId(), ...paths }, config);
const note = (roles: Roles, paths: object = {}) =>
  owned('note', { editors: [anId()], crew: [{ who: anId() }], status: String, ...paths }, { roles });
const api = (Schemas: mongoose.Schema[], more: MongqlOptions = {}): MongqlOptions => ({
  Schemas,
  readers: 'private',
  generate: { query: false },
  ...more,
});
const yes = () => true;

describe('a role', () => {
  test.each([
    [{ listedIn: 'editrs' }, /roles\.r\.listedIn\|.*no path "editrs".*"editors"/],
    [{ listedIn: 'crew.wh' }, /roles\.r\.listedIn\|.*"crew\.who"/],
    [{ listedIn: 'crew' }, /roles\.r\.listedIn\|.*name the path to the id/],
    [{ where: { staus: 'x' } }, /roles\.r\.where\|.*no stored path "staus".*"status"/],
    [{ through: 'tem', role: 'owner' }, /roles\.r\.through\|.*no path "tem".*"team"/],
    [{ through: 'status', role: 'owner' }, /roles\.r\.through\|.*must be a reference/],
    [{ through: 'team', role: 'ownr' }, /roles\.r\|Team has no role "ownr".*"owner"/],
    [{ through: 'team' }, /"through" and "role" go together/],
    [{ when: yes, role: 'owner' }, /"through" and "role" go together/],
    [{ can: ['update'] }, /Say who holds this role/],
    [{ when: yes, listedin: 'editors' }, /listedin.*"listedIn"/],
    [{ when: yes, can: ['updat'] }, /can.*update/],
  ])('%j is an error', (role, message) => {
    const schemas = [note({ r: role } as Roles, { team: refTo('Team') }), owned('team', {})];
    expect(errorsOf(api(schemas))).toEqual([expect.stringMatching(message)]);
  });

  test.each(['team-lead', 'true'])('cannot be named %s, which is no value of an enum', (name) => {
    expect(errorsOf(api([note({ [name]: { when: yes } })]))).toEqual([expect.stringContaining(name)]);
  });

  test('needs `readers`', () => {
    expect(errorsOf({ Schemas: [note({ admin: { when: yes } })] })).toEqual([
      expect.stringMatching(/^Note\|roles\|"roles" needs "readers"/),
    ]);
  });

  test('that is the owner takes only `can`', () => {
    expect(errorsOf(api([note({ owner: { listedIn: 'editors' } })]))).toEqual([
      expect.stringMatching(/roles\.owner\.listedIn\|.*takes only "can"/),
    ]);
  });

  test.each(['readers', 'writers'])("that a field's %s misspell gives the nearest name", (option) => {
    const price = { type: Number, mongql: { [option]: ['owner', 'edtor'] } };
    expect(errorsOf(api([note({ editor: { listedIn: 'editors' } }, { price })]))).toEqual([
      expect.stringMatching(new RegExp(`^Note\\|price\\|"${option}" names the role "edtor".*"editor"`)),
    ]);
  });

  test('cannot lead to a model that the API lacks', () => {
    const schema = note({ lead: { through: 'team', role: 'owner' } }, { team: refTo('Team') });
    expect(errorsOf(api([schema]))).toEqual([expect.stringMatching(/"Team", which is not a resource/)]);
  });

  test('cannot depend on itself, though it may lead to its own resource', () => {
    const parent = { parent: refTo('Note') };
    expect(errorsOf(api([note({ heir: { through: 'parent', role: ['owner', 'heir'] } }, parent)]))).toEqual([
      expect.stringMatching(/^Note\|roles\.heir\|This role depends on itself/),
    ]);
    const team = owned('team', { note: refTo('Note') }, { roles: { b: { through: 'note', role: 'a' } } });
    expect(
      errorsOf(api([note({ a: { through: 'team', role: 'b' } }, { team: refTo('Team') }), team])),
    ).toEqual([
      expect.stringMatching(/^Note\|roles\.a\|.*depends on itself/),
      expect.stringMatching(/^Team\|roles\.b\|.*depends on itself/),
    ]);
    expect(() =>
      generated(api([note({ heir: { through: 'parent', role: 'owner' } }, parent)])),
    ).not.toThrow();
  });

  test('decides which mutations there are', () => {
    const mutations = (roles: Roles, config: SchemaConfig = {}) =>
      generated(api([owned('note', {}, { roles, ...config })], { styles: ['compact'], generate: {} })).names(
        'Mutation',
      );
    expect(mutations({ owner: { can: [] } })).toEqual([]);
    expect(mutations({ owner: { can: ['delete'] }, a: { when: yes, can: ['update'] } })).toEqual([
      'noteDelete',
      'noteDeleteMany',
      'noteUpdate',
      'noteUpdateMany',
    ]);
    expect(mutations({ a: { when: yes, can: ['delete'] } }, { owner: false })).toEqual([
      'noteDelete',
      'noteDeleteMany',
    ]);
  });
});

describe('a global role', () => {
  const roles = { editor: { listedIn: 'editors', can: ['update'] } } as const;

  test("applies where its paths are, and merges with a schema's of the same name", () => {
    const schemas = [note({ editor: { can: ['delete'] } }), owned('tag', {})];
    const { names } = generated(
      api(schemas, { styles: ['compact'], roles: { ...roles, owner: { can: [] } }, generate: {} }),
    );
    expect(names('Mutation')).toEqual(['noteDelete', 'noteDeleteMany']);
  });

  test('that no resource can hold is an error if a path is near, and else a warning', () => {
    expect(errorsOf(api([note({})], { roles: { editor: { listedIn: 'editor' } } }))).toEqual([
      expect.stringMatching(/roles\.editor\|No resource has the paths.*"editors"/),
    ]);
    expect(generated(api([owned('tag', {})], { roles })).warnings).toContainEqual(
      expect.stringMatching(/roles\.editor\|No resource has the paths/),
    );
  });
});

describe('a role that people could give themselves', () => {
  const member = { through: 'members', role: 'owner' };
  const lead = { through: 'team', role: 'owner', can: ['create', 'update'] } as const;
  const withMembers = (ref: string, foreignField: string, match?: object, role: object = member) => {
    const team = owned('team', {}, { roles: { member: role } });
    team.virtual('members', { ref, localField: '_id', foreignField, ...(match && { match }) });
    return team;
  };
  const membership = (paths: object, roles: Roles = {}) =>
    owned(
      'membership',
      { team: refTo('Team'), ...paths },
      { roles: { admin: { when: yes, can: ['create'] }, ...roles } },
    );
  const selfGiven = (paths: string) => [
    expect.stringMatching(new RegExp(`^Team\\|roles\\.member\\|People could give.* may set ${paths} on`)),
  ];

  test.each([[['create']], [['update']]] as const)(
    'is an error where an owner can %s a membership',
    (can) => {
      const schemas = [withMembers('Membership', 'team'), membership({}, { owner: { can } })];
      expect(errorsOf(api(schemas))).toEqual(selfGiven('"team"'));
    },
  );

  test('is an error for a list of teams on the viewer', () => {
    const schemas = (mongql: object) => [
      withMembers('User', 'squads'),
      resource(
        'user',
        { name: String, squads: { type: [refTo('Team')], mongql } },
        { roles: { admin: { when: yes } } },
      ),
    ];
    expect(errorsOf(api(schemas({})))).toEqual(selfGiven('"squads"'));
    expect(() => generated(api(schemas({ writers: ['admin'] })))).not.toThrow();
  });

  test('is an error where the owner can approve their own request', () => {
    const schemas = (mongql: object) => [
      withMembers('Membership', 'team', { isApproved: true }),
      membership({ isApproved: { type: Boolean, mongql } }, { lead }),
    ];
    expect(errorsOf(api(schemas({})))).toEqual(selfGiven('"isApproved"'));
    expect(() => generated(api(schemas({ writers: ['lead'] })))).not.toThrow();
  });

  test('is an error where the owner can raise their own level', () => {
    const manager = { listedIn: 'user', where: { level: 'manager' } };
    const schemas = [
      withMembers('Membership', 'team', undefined, { ...member, role: 'manager' }),
      membership({ level: String }, { lead, manager }),
    ];
    expect(errorsOf(api(schemas))).toEqual(selfGiven('"level"'));
  });

  test.each([
    ['the owner can only leave', {}, { owner: { can: ['delete'] } }],
    ['the path has writers', { team: refTo('Team', { mongql: { writers: ['admin'] } }) }, {}],
    ['joining takes a role in the team', {}, { lead }],
  ])('is none where %s', (_, paths, roles) => {
    const schemas = [withMembers('Membership', 'team'), membership(paths, roles as Roles)];
    expect(() => generated(api(schemas))).not.toThrow();
  });
});

describe('the compact style', () => {
  const styles = ['classic', 'compact'] as const;

  test('needs `readers` for every resource', () => {
    const Schemas = [owned('note', {}, { readers: 'private' }), owned('tag', {})];
    expect(errorsOf({ Schemas, styles })).toEqual([
      expect.stringMatching(/^Tag\|readers\|The compact style needs "readers"/),
    ]);
  });

  test('warns of a resolver whose twin in the other style is still generated', () => {
    const twinWarnings = (...replaced: string[]) => {
      const Resolvers = { Mutation: Object.fromEntries(replaced.map((name) => [name, () => null])) };
      const { warnings } = generated(api([owned('note', {}, { Resolvers })], { styles }));
      return warnings.filter((line) => line.includes('still generates'));
    };
    expect(twinWarnings('deleteNote')).toEqual([
      expect.stringMatching(
        /Mutation\.deleteNote\|.*the compact style still generates Mutation\.noteDelete, Mutation\.noteDeleteMany\./,
      ),
    ]);
    expect(twinWarnings('noteDelete')).toEqual([
      expect.stringMatching(/classic style still generates Mutation\.deleteNote, Mutation\.deleteNotes\./),
    ]);
    expect(twinWarnings('noteDelete', 'noteDeleteMany', 'deleteNote', 'deleteNotes')).toEqual([]);
  });
});
