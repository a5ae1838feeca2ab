import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import { generated } from '../support/inspect.js';
import { resource } from '../support/serve.js';

const { Schema } = mongoose;
const user = { type: Schema.Types.ObjectId, index: true };
const text = (mongql: object) => ({ type: String, mongql });
const event = (paths: object, config = {}, options = {}) =>
  resource('event', { title: String, ...paths, user }, { readers: 'anyone', ...config }, options);
const withLogin = (base: mongoose.Schema, paths: object, mongql?: object, options?: object) => {
  base.discriminator('Login', Object.assign(new Schema(paths, options), mongql && { mongql }));
  return base;
};

describe('a path that is declared again by a variant, or inside JSON', () => {
  const withVariant = (base: unknown, again: unknown) => {
    return generated({ Schemas: [withLogin(event({ data: base }), { data: again })] });
  };

  it.each([
    ['is private', String, { type: String, private: true }],
    ['holds a credential', {}, new Schema({ name: String, password: String })],
  ])('is in no view where it %s', (_, base, again) => {
    const { names } = withVariant(base, again);
    expect(names('MixedEventObject')).toContain('title');
    expect(names('MixedEventObject')).not.toContain('data');
  });

  it('is in no input where it is a privilege', () => {
    const viewer = resource('user', { name: String, meta: {}, 'meta.isAdmin': Boolean });
    expect(generated({ readers: 'anyone', Schemas: [viewer] }).names('CreateUserInput')).toEqual(['name']);
  });

  it.each(
    Object.entries({
      attach: () => withLogin(event({ data: String }), { data: text({ attach: false }) }),
      readers: () => event({ data: {}, 'data.a': text({ readers: 'private' }) }),
      fields: () => event({ data: {}, 'data.a': String }, { fields: { 'data.a': { attach: false } } }),
      Union: () =>
        event({ data: { type: 'Union', of: [Number, new Schema({ a: text({ attach: false }) })] } }),
      "a variant's fields": () =>
        withLogin(event({ data: { a: String } }), {}, { fields: { data: { attach: false } } }),
      "a variant's sub-schema": () =>
        withLogin(event({ data: new Schema({ a: String }) }), {
          data: new Schema({ a: text({ attach: false }) }),
        }),
    }),
  )('is closed whole where it is restricted by %s', (_, schema) => {
    const { names, warnings } = generated({ Schemas: [schema()] });
    for (const type of ['SelfEventObject', 'UpdateEventInput']) {
      expect(names(type)).toContain('title');
      expect(names(type)).not.toContain('data');
    }
    expect(warnings).toContainEqual(expect.stringMatching(/^Event\|data.*the whole field is closed/));
  });

  it('can still be read where only writing is restricted', () => {
    const schema = event({ data: { type: {}, required: true }, 'data.a': text({ writable: false }) });
    const { names, warnings } = generated({ Schemas: [schema] });
    expect(names('MixedEventObject')).toContain('data');
    expect(names('UpdateEventInput')).toEqual(['id', 'title']);
    expect(warnings).toContainEqual(expect.stringMatching(/^Event\|data.*the whole field is read-only/));
  });

  it('is opened by its own attach', () => {
    const schema = event(
      { data: {}, 'data.a': text({ attach: false }) },
      { fields: { data: { attach: true } } },
    );
    const { names } = generated({ Schemas: [schema] });
    for (const type of ['MixedEventObject', 'UpdateEventInput']) expect(names(type)).toContain('data');
  });

  it('stays open for options that restrict nothing', () => {
    const { names, warnings } = withVariant(String, text({ description: 'a' }));
    expect(names('MixedEventObject')).toContain('data');
    expect(warnings).toEqual([expect.stringMatching(/^Event\|data\|.*no effect/)]);
  });

  it("is not closed by the base's own options, which a compiled variant has too", () => {
    const inner = new Schema({ a: String, b: text({ attach: false }) });
    const schema = event({ data: inner, list: [inner], note: text({ writable: false }) });
    const model = mongoose.createConnection().model('Event', schema);
    model.discriminator('Login', new Schema({ ip: String }));
    const { names, warnings } = generated({ Schemas: [model] });
    expect(names('MixedEventObject')).toEqual(expect.arrayContaining(['data', 'list', 'note']));
    expect(warnings).toEqual([]);
  });
});

it("warns of a variant's generate", () => {
  const schema = withLogin(event({}), { ip: String }, { generate: { object: { mixed: false } } });
  expect(generated({ Schemas: [schema] }).warnings).toEqual([
    expect.stringMatching(/^Event\|Login\|"generate" has no/),
  ]);
});

describe('toJSON', () => {
  const toJSON = { transform: (_document, { ip, note, ...rest }) => rest };

  it.each([
    ['a variant', {}, { toJSON }],
    ['the base', { toJSON }, {}],
  ])('of %s hides the paths of both', (_, ofBase, ofVariant) => {
    const schema = withLogin(
      event({ note: String }, {}, ofBase),
      { ip: String, at: Date },
      undefined,
      ofVariant,
    );
    const names = generated({ Schemas: [schema] }).names('MixedEventLoginObject');
    expect(names.filter((name) => ['at', 'ip', 'note', 'title'].includes(name))).toEqual(['at', 'title']);
  });

  it('may use ids and get()', () => {
    const transform = (document, json) => {
      const id = json._id.toHexString() + document.get('title');
      const { note, team, ...rest } = json;
      return { ...rest, id, teamId: team.toString() };
    };
    const schema = event({ note: String, team: Schema.Types.ObjectId }, {}, { toJSON: { transform } });
    expect(generated({ Schemas: [schema] }).names('MixedEventObject')).toEqual([
      'id',
      'team',
      'title',
      'user',
    ]);
  });
});
