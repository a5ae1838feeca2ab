import mongoose from 'mongoose';
import { describe, expect, test, vi } from 'vitest';
import { Mongql, type SchemaConfig } from '../../src/index.js';
import { errorsOf, generated } from '../support/inspect.js';
import { refTo, resource } from '../support/serve.js';

const S = mongoose.Schema;
const owned = { user: refTo('User', { index: true, mongql: { scalar: 'ID' } }) };
const post = (paths: object, config: SchemaConfig = {}, options: object = {}) =>
  resource('post', { ...paths, ...owned }, config, options);
const viewsIn = ({ has }: ReturnType<typeof generated>) =>
  ['Self', 'Others', 'Mixed'].filter((view) => has(`${view}PostObject`));

describe('readers', () => {
  test.each([
    ['private', ['Self']],
    ['signedIn', ['Self', 'Others']],
    ['anyone', ['Self', 'Others', 'Mixed']],
  ] as const)('%s gives its views, at either level', (readers, views) => {
    expect(viewsIn(generated({ Schemas: [post({ a: String })], readers }))).toEqual(views);
    expect(viewsIn(generated({ Schemas: [post({ a: String }, { readers })], readers: 'private' }))).toEqual(
      views,
    );
  });

  test('it opens nothing that another option closes', () => {
    const closed = { global_excludePartitions: { base: ['Mixed'] } } as const;
    expect(viewsIn(generated({ Schemas: [post({ a: String }, { readers: 'anyone' })], ...closed }))).toEqual([
      'Self',
      'Others',
    ]);
    const reopened = post({ a: String }, { global_excludePartitions: { base: [] } });
    expect(viewsIn(generated({ Schemas: [reopened], readers: 'private' }))).toEqual(['Self']);
    const paths = {
      unselected: { type: String, select: false, mongql: { readers: 'anyone' } },
      excluded: { type: String, mongql: { readers: 'anyone', excludePartitions: ['Mixed'] } },
    };
    const { names } = generated({ Schemas: [post(paths)] });
    expect(names('SelfPostObject')).toEqual(['excluded', 'id', 'user']);
    expect(names('MixedPostObject')).toEqual(['id', 'user']);
  });

  test('on a field it narrows, with or without the resource having it', () => {
    const paths = { mine: { type: String, mongql: { readers: 'private' } }, box: { a: String } };
    const { names } = generated({ Schemas: [post(paths, { fields: { box: { readers: 'signedIn' } } })] });
    expect(names('SelfPostObject')).toEqual(['box', 'id', 'mine', 'user']);
    expect(names('OthersPostObject')).toEqual(['box', 'id', 'user']);
    expect(names('MixedPostObject')).toEqual(['id', 'user']);
  });

  test('wrong uses are errors that say what to do', () => {
    expect(errorsOf({ readers: 'private', global_excludePartitions: { base: [] } })).toEqual([
      expect.stringContaining('both say which views exist'),
    ]);
    expect(errorsOf({ Schemas: [post({}, { readers: 'public' as never })] })[0]).toContain(
      '"private" or "signedIn" or "anyone"',
    );
    expect(errorsOf({ Schemas: [post({}, { roles: { owner: { can: [] } } })] })[0]).toContain(
      '"roles" needs "readers"',
    );
  });

  test("the owner's writes can be narrowed, and private shared data is in no type", () => {
    const config = { readers: 'private', roles: { owner: { can: ['update'] } } } as const;
    const shared = resource('tag', { name: String }, { owner: false, readers: 'private' });
    const api = generated({ Schemas: [post({ a: String, tag: refTo('Tag') }, config), shared] });
    expect(api.names('Mutation')).toEqual(['updatePost', 'updatePosts']);
    expect(Object.keys(api.schema.getTypeMap()).filter((name) => name.includes('Tag'))).toEqual([]);
    expect(api.fields('SelfPostObject')?.tag).toBe('ID');
    expect(api.warnings).toEqual([]);
  });
});

describe('sensitive paths, with readers', () => {
  const account = (config: SchemaConfig = {}) =>
    resource(
      'user',
      {
        name: String,
        password: { type: String, required: true },
        passwordHash: String,
        apiKey: { type: String, required: true },
        token: String,
        phone: { type: String, private: true },
        score: { type: Number, hide: true },
        role: String,
        kind: { type: String, enum: ['reader', 'admin'] },
        billing: { plan: String, vat: String },
        oauth: { provider: String, accessToken: String },
        devices: [new S({ label: String, refreshToken: String })],
        __enc_memo: Boolean,
        publicKey: String,
        tokenCount: Number,
      },
      { readers: 'anyone', ...config },
    );

  test('secrets are in no view, and only a password or a required one is in an input', () => {
    const { names } = generated({ Schemas: [account()] });
    const open = ['billing', 'devices', 'id', 'kind', 'name', 'oauth', 'publicKey', 'role', 'tokenCount'];
    for (const view of ['Self', 'Others', 'Mixed']) expect(names(`${view}UserObject`)).toEqual(open);
    expect(names('SelfUserOauthObject')).toEqual(['provider']);
    expect(names('SelfUserDevicesObject')).toEqual(['id', 'label']);
    const writable = ['billing', 'devices', 'name', 'oauth', 'password', 'publicKey', 'tokenCount'];
    expect(names('CreateUserInput')).toEqual(['apiKey', ...writable]);
    expect(names('UpdateUserInput')).toEqual([...writable, 'id'].sort());
    expect(names('UpdateUserBillingInput')).toEqual(['vat']);
  });

  test("only a path's own option opens it", () => {
    const wide = generated({ Schemas: [account({ attach: true, writable: true })] });
    expect(wide.names('SelfUserObject')).not.toContain('token');
    expect(wide.names('UpdateUserInput')).not.toContain('role');
    const fields = {
      token: { readers: 'private' },
      phone: { attach: { object: { others: true } }, writable: true },
      role: { writable: true },
      'devices.refreshToken': { readers: 'private' },
    } as const;
    const { names } = generated({ Schemas: [account({ fields })] });
    expect(names('SelfUserObject')).toContain('token');
    expect(names('OthersUserObject').filter((name) => ['token', 'phone'].includes(name))).toEqual(['phone']);
    expect(names('UpdateUserInput').filter((name) => name in fields)).toEqual(['phone', 'role']);
    expect(names('SelfUserDevicesObject')).toContain('refreshToken');
  });

  test('privileges are only on the viewer', () => {
    const { names, warnings } = generated({ Schemas: [post({ role: String }, { readers: 'private' })] });
    expect(names('UpdatePostInput')).toContain('role');
    expect(warnings).toEqual([]);
  });

  test('nobody signs up as an admin variant', () => {
    const schemaWith = (config: SchemaConfig) => {
      const schema = resource('user', { name: String }, config, { discriminatorKey: 'kind' });
      schema.discriminator('Admin', new S({ desk: String }));
      return generated({ Schemas: [schema] });
    };
    expect(schemaWith({ readers: 'private' }).names('CreateUserInput')).toEqual(['name']);
    const confirmed = schemaWith({ readers: 'private', fields: { kind: { writable: true } } });
    expect(confirmed.names('CreateUserInput')).toEqual(['asAdmin', 'name']);
    expect(schemaWith({}).warnings[0]).toContain('People can give themselves "kind"');
  });

  type Json = Record<string, unknown> & { inner: Record<string, unknown> };
  const paths = { a: String, b: Number, moved: String, inner: { c: Date, d: String } };
  const deleting = (json: Json) => {
    json.id = String(json._id);
    json.renamed = json.moved;
    for (const key of ['_id', '__v', 'createdAt', 'moved', 'b']) delete json[key];
    delete json.inner.c;
    return json;
  };
  test.each<[string, (schema: mongoose.Schema) => unknown]>([
    ['a transform', (schema) => schema.set('toJSON', { transform: (_, json) => deleting(json as never) })],
    [
      'a method',
      (schema) =>
        schema.method('toJSON', function () {
          return deleting(this.toObject() as never);
        }),
    ],
    [
      'a transform that picks',
      (schema) =>
        schema.set('toJSON', {
          transform: (_, { a, moved, inner }: Json) => ({ a, moved, d: inner.d }),
        } as never),
    ],
    [
      'a transform that needs a real document',
      (schema) =>
        schema.set('toJSON', {
          transform(document: mongoose.Document, json: Json) {
            json.isEdited = document.isModified();
            delete json['b'];
            delete json.inner.c;
          },
        } as never),
    ],
  ])('what %s keeps out of JSON is a suspect', (_, change) => {
    const schema = post(paths, { readers: 'anyone' }, { timestamps: true });
    change(schema);
    const { names } = generated({ Schemas: [schema] });
    expect(names('SelfPostObject')).toEqual(['a', 'createdAt', 'id', 'inner', 'moved', 'updatedAt', 'user']);
    expect(names('SelfPostInnerObject')).toEqual(['d']);
  });

  test.each([undefined, 'anyone'] as const)(
    'with readers %s, one warning, whose line settles it',
    (readers) => {
      // With no hook to hash it, the password would get a warning of its own.
      const hashing = (config: Parameters<typeof account>[0]) => account(config).pre('save', () => undefined);
      const { warnings } = generated({ Schemas: [hashing({ readers })] });
      expect(warnings).toHaveLength(1);
      for (const path of ['password', 'token', 'role', 'billing.plan', 'devices.refreshToken', '__enc_memo'])
        expect(warnings[0]).toContain(`"${path}"`);
      const line = /"fields: (\{.*\})"/.exec(warnings[0]!)![1]!;
      const json = line.replace(/'/g, '"').replace(/([{,] )(\w+):/g, '$1"$2":');
      expect(generated({ Schemas: [hashing({ readers, fields: JSON.parse(json) })] }).warnings).toEqual([]);
    },
  );

  test('what is closed already earns no warning', () => {
    const paths = {
      password: { type: String, mongql: { scalar: 'Password' } },
      apiKey: { type: String, select: false },
      salt: { type: String, mongql: { excludePartitions: ['Others', 'Mixed'] } },
      role: String,
    };
    const schema = resource('user', paths, { generate: { mutation: false } });
    expect(generated({ Schemas: [schema] }).warnings).toEqual([]);
  });
});

describe('warnings', () => {
  test('the dangerous ones come first, and go to the process once', async () => {
    const emitted = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    const mongql = new Mongql({ Schemas: [resource('note', { a: String }), post({ token: String })] });
    await mongql.generateSchema();
    const { diagnostics } = await mongql.generate();
    expect(diagnostics.map(({ resource, path }) => `${resource}.${path}`)).toEqual([
      'Post.token',
      'Note.user',
    ]);
    expect(emitted.mock.calls).toEqual([[`Post, token: ${diagnostics[0]!.message}`, 'MongqlWarning']]);
    emitted.mockRestore();
  });

  test.each([
    [{ owner_ref: S.Types.ObjectId, team_id: S.Types.ObjectId }, `"owner: 'owner_ref'"`],
    [{ user_id: String, editor: refTo('User') }, `"owner: 'user_id'"`],
    [{ author: { id: refTo('User'), name: String } }, `"owner: 'author.id'"`],
    [
      { seller: refTo('User'), updatedBy: refTo('User'), grantedBy: refTo('User'), buyers: [refTo('User')] },
      `Set "owner: 'seller'" if`,
    ],
    [{ from: refTo('User'), to: refTo('User') }, `"owner: 'from'" or "owner: 'to'"`],
    [{ author: String, owner: refTo('Team') }, 'Name an indexed path with "owner"'],
  ])('a missing owner names the likely path: %#', (paths, advice) => {
    expect(generated({ Schemas: [resource('note', paths)] }).warnings[0]).toContain(advice);
  });
});

describe("a resource's fields reach into sub-schemas", () => {
  const place = new S({ city: String, street: String });
  const schemaWith = (path: string) =>
    post({ home: place, work: place }, { fields: { [path]: { readers: 'private' } } });

  test('for every use of one', () => {
    expect(generated({ Schemas: [schemaWith('home.street')] }).names('MixedPostHomeObject')).toEqual([
      'city',
      'id',
    ]);
    expect(errorsOf({ Schemas: [schemaWith('work.street')] })[0]).toContain('Name the path as "home.street"');
  });

  test('and a misspelt path is an error', () => {
    expect(errorsOf({ Schemas: [schemaWith('home.stret')] })[0]).toContain('Did you mean "home.street"?');
  });
});
