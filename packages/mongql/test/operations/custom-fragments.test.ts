import { Schema } from 'mongoose';
import { describe, expect, it } from 'vitest';
import { compileLibrary } from '../../src/engine/compile.js';
import type { SchemaConfig } from '../../src/config/options.js';
import { operationsOf, resource } from './compiled.js';

function user(config: SchemaConfig) {
  const address = new Schema({ city: String, zip: String }, { _id: false });
  address.mongql = { Fragments: { Short: ['city'] } };
  const paths = {
    name: String,
    email: { type: String, mongql: { excludePartitions: ['Others', 'Mixed'] } },
    address,
    friend: { type: Schema.Types.ObjectId, ref: 'User' },
  };
  return resource('user', paths, {
    TypeDefs: 'extend type SelfUserObject { photo(size: Int!): String }',
    ...config,
  });
}

describe('custom fragments', () => {
  const { text, operations } = operationsOf([
    user({
      Fragments: {
        Info: ['name', 'email', ['address', 'Short']],
        Deep: ['address', ['friend', ['name', 'email', 'friend']]],
        Private: ['email'],
      },
    }),
  ]);

  it.each([
    ['SelfUserObjectInfo', '{ name email address { ...SelfUserAddressObjectShortFragment } }'],
    ['MixedUserObjectInfo', '{ name address { ...MixedUserAddressObjectShortFragment } }'],
    [
      'SelfUserObjectDeep',
      '{ address { ...SelfUserAddressObjectRefsNoneFragment } friend { __typename name friend { ...UserInterfaceObjectsNoneFragment } ... on SelfUserObject { email } } }',
    ],
    ['SelfUserEdgeInfo', '{ cursor node { ...SelfUserObjectInfoFragment } }'],
  ])('%s selects %s', (name, selection) => {
    expect(text(name)).toBe(selection);
  });

  it('exist, with their operations, only in views that have something to select', () => {
    expect(operations).toEqual(
      expect.arrayContaining(['CreateUser_Info', 'GetCursorSelfUsersWhole_Private']),
    );
    expect(operations.filter((name) => /(Others|Mixed).*_Private/.test(name))).toEqual([]);
  });

  it('may name a field of a view that is switched off', () => {
    const definition = user({
      TypeDefs: [],
      generate: { object: { self: false } },
      Fragments: { Info: ['name', 'email'] },
    });
    expect(operationsOf([definition]).text('MixedUserObjectInfo')).toBe('{ name }');
  });

  it('are cut, with a warning, where they would spread themselves', () => {
    const { text, compilation } = operationsOf([
      user({ Fragments: { Chain: ['name', ['friend', 'Chain']] } }),
    ]);
    expect(text('UserInterfaceChain')).toBe(
      '{ __typename name friend { ...UserInterfaceObjectsNoneFragment } }',
    );
    expect(compilation.diagnostics).toContainEqual(
      expect.objectContaining({ severity: 'warning', resource: 'User', path: 'Fragments.Chain' }),
    );
  });

  it.each<[SchemaConfig['Fragments'], string]>([
    [{ Info: ['nmae'] }, 'User, Fragments.Info: There is no field "nmae". Did you mean "name"?'],
    [{ Info: [['address', ['ctiy']]] }, 'Under "address": There is no field "ctiy". Did you mean "city"?'],
    [{ Info: [['address', 'Shrot']] }, '"address" has no fragment "Shrot". Did you mean "Short"?'],
    [{ Info: [['name', 'RefsNone']] }, '"name" has no fields to select'],
    [{ Info: ['photo'] }, '"photo" needs arguments'],
    [{ Info: ['name', 'name'] }, '"name" is listed twice'],
    [{ Info: [] }, 'Fragments.Info'],
    [{ RefsNone: ['name'] }, 'A generated fragment has this name'],
    [{ 'my card': ['name'] }, 'my card'],
  ])('refuse %j', (Fragments, message) => {
    expect(() => operationsOf([user({ Fragments })])).toThrow(message);
  });

  it('are checked against another resource when the two are linked', () => {
    const post = () =>
      resource(
        'post',
        { editor: { type: Schema.Types.ObjectId, ref: 'User' } },
        { Fragments: { Card: [['editor', 'Inof']] } },
      );
    expect(() => compileLibrary(post(), {})).not.toThrow();
    expect(() => operationsOf([post(), user({ Fragments: { Info: ['name'] } })])).toThrow(
      'Post, Fragments.Card: "editor" has no fragment "Inof". Did you mean "Info"?',
    );
  });
});
