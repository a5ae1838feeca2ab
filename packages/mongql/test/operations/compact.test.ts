import { print } from 'graphql';
import { Schema } from 'mongoose';
import { describe, expect, it } from 'vitest';
import { extractOperation } from '../../src/ast/index.js';
import type { GlobalConfig, SchemaConfig } from '../../src/config/options.js';
import { compileLibrary } from '../../src/engine/compile.js';
import { printOperations } from '../../src/operations/print-operations.js';
import { serveMagazine } from '../support/magazine.js';
import { refTo } from '../support/serve.js';
import { operationsOf, resource } from './compiled.js';

const compact: GlobalConfig = { readers: 'anyone', styles: ['compact'] };
const Card = ['title', ['user', ['name']]] as const;

function blog(config: SchemaConfig = { Fragments: { Card } }) {
  const user = new Schema({ name: String });
  user.virtual('posts', { ref: 'Post', localField: '_id', foreignField: 'user' });
  const paths = { title: String, place: { city: String }, user: refTo('User', { index: true }) };
  return [resource('user', user), resource('post', paths, config)] as const;
}

describe('in the compact style', () => {
  it('fragments and operations follow its types, and none is classic', () => {
    const { text, operations, fragments } = operationsOf([...blog()], compact);
    expect(text('PostRefsNone')).toBe('{ id place { ...PostPlaceRefsNoneFragment } title }');
    expect(text('PostCard')).toBe('{ title user { name } }');
    expect(text('UserScalarsOnly')).toBe('{ id name posts { ...PostObjectsNoneFragment } }');
    expect(text('Me_ObjectsNone')).toBe('query Me_ObjectsNone { me { ...UserObjectsNoneFragment } }');
    expect(operations.filter((name) => name.endsWith('_Card')).join(' ')).toBe(
      'PostCreateMany_Card PostCreate_Card PostDeleteMany_Card PostDelete_Card PostUpdateMany_Card PostUpdate_Card PostUpsert_Card Post_Card Posts_Card',
    );
    expect([...operations, ...fragments].filter((name) => /Self|Others|Mixed/.test(name))).toEqual([]);
  });

  it('a connection selects each document once', () => {
    const { text } = operationsOf([...blog()], { ...compact, styles: ['classic', 'compact'] });
    const rest = 'pageInfo { ...PageInfoObjectsNoneFragment } totalCount }';
    expect(text('PostConnectionCard')).toBe(`{ nodes { ...PostCardFragment } ${rest}`);
    expect(text('SelfPostConnectionCard')).toBe(`{ edges { ...SelfPostEdgeCardFragment } ${rest}`);
  });

  it('a library has the operations that its app gives it', () => {
    const alone = printOperations(compileLibrary(blog({ stats: true })[1], compact), 'Post');
    expect(alone).toContain('query PostStats_Groups');
    expect(alone).toContain('...UserObjectsNoneFragment');
    expect(alone).toBe(
      printOperations(operationsOf([...blog({ stats: true })], compact).compilation, 'Post'),
    );
  });

  it('the operations on statistics run for a visitor, who may not read every field', async () => {
    const api = await serveMagazine();
    const { OperationNodes } = await api.mongql.generate();
    const ask = (name: string, variables = {}) =>
      api.value(print(extractOperation(OperationNodes, name)), undefined, variables);
    const totals = await ask('PostStats_RefsNone', { search: 'tea' });
    expect(totals).toMatchObject({ count: 2, max: { slug: 'two' } });
    expect(totals.sum).toEqual({ likes: 6, bytes: null, stats: { views: null } });
    const { groups } = await ask('PostStats_Groups', {
      by: [{ user: 'VALUE' }],
      orderBy: [{ count: 'DESC' }],
    });
    expect(groups).toMatchObject([
      { key: { user: { name: 'Ann' }, tags: null }, count: 2 },
      { key: { user: { name: 'Bob' }, tags: null }, count: 1 },
    ]);
  });

  it('statistics follow the switches for fragments', () => {
    const config = { stats: true, fields: { place: { attach: { fragment: false } } } };
    const { text } = operationsOf([...blog(config)], compact);
    expect(text('PostStatsMaxObjectRefsNone')).toBe('{ title }');
    expect(text('PostStatsKeyObjectRefsNone')).toBe('{ title }');
    const { operations } = operationsOf([...blog({ stats: true, generate: { fragment: false } })], compact);
    expect(operations.filter((name) => name.startsWith('PostStats'))).toEqual([]);
  });

  it('variants and the targets of a refPath are selected', () => {
    const event = new Schema({
      about: { type: Schema.Types.ObjectId, refPath: 'kind' },
      kind: { type: String, enum: ['User', 'Post'] },
    });
    event.discriminator('Click', new Schema({ url: String }));
    const { text } = operationsOf([...blog(), resource('event', event)], compact);
    expect(text('EventObjectsNone')).toContain('... on EventClick { url }');
    expect(text('EventAboutObjectsNone')).toBe(
      '{ __typename ...PostObjectsNoneFragment ...UserObjectsNoneFragment }',
    );
  });

  it('two fragments that would have one name are refused', () => {
    expect(() => operationsOf([...blog({ Fragments: { PlaceRefsNone: ['title'] } })], compact)).toThrow(
      'Post, Fragments.PlaceRefsNone: On Post this gives "PostPlaceRefsNoneFragment", as "RefsNone" does on PostPlace.',
    );
  });
});
