import type { GraphQLResolveInfo } from 'graphql';
import type { Document } from 'mongoose';
import {
  access,
  type Access,
  type Context,
  type FindOptions,
  type MongqlOptions,
} from '../../../src/index.js';
import type { Plain } from '../random/plain.js';
import { viewsOf, type Traits, type View } from '../random/traits.js';

interface Args {
  options: FindOptions;
  id: string;
  data: Plain;
}

const resolver =
  (use: (things: Access<Plain>, args: Args) => unknown) =>
  (_parent: unknown, args: Args, context: Context, info: GraphQLResolveInfo) =>
    use(access<Plain>('Thing', context, info), args);

function queriesOf(view: View) {
  const name = view.toLowerCase() as Lowercase<View>;
  return {
    [`find${view}`]: resolver((things, { options }) => things.find(name, options)),
    [`findById${view}`]: resolver((things, { id }) => things.findById(name, id)),
    [`count${view}`]: resolver((things, { options }) => things.count(name, options)),
    [`bounded${view}`]: resolver(async (things) => {
      const found = await things.model.find(await things.bound(name)).lean();
      return found.map(({ _id }) => String(_id)).sort();
    }),
  };
}

const COMPACT_QUERIES = {
  held: resolver((things, { id }) => things.findFor('read', id)),
  // mongql has not met a copy, so it has to work out the viewer's roles anew.
  copied: resolver(async (things, { id }) => {
    const found = (await things.findFor('read', id)) as Document | null;
    // A plain `toObject()` would differ by hidden values: it drops empty objects, and the ids that populate nothing.
    return found?.depopulate().toObject({ minimize: false });
  }),
};

/** Root fields of an application's own, which pass their arguments on to `access()`. */
export function ownResolvers(traits: Traits): MongqlOptions {
  const views = viewsOf(traits);
  const queries = views.map(
    (view) => `
      find${view}(options: JSON): [${view}ThingObject!]!
      findById${view}(id: ID!): ${view}ThingObject
      count${view}(options: JSON): Int!
      bounded${view}: [ID!]!`,
  );
  const typedefs = `
    extend type Query { ${queries.join('')} ${traits.compact ? 'held(id: ID!): Thing copied(id: ID!): Thing' : ''} }
    extend type Mutation {
      change(data: UpdateThingInput!): SelfThingObject!
      remove(id: ID!): SelfThingObject!
    }`;
  const Query = {
    ...Object.fromEntries(views.flatMap((view) => Object.entries(queriesOf(view)))),
    ...(traits.compact && COMPACT_QUERIES),
  };
  const Mutation = {
    change: resolver((things, { data }) => things.update(data)),
    remove: resolver((things, { id }) => things.delete(id)),
  };
  return { Typedefs: { init: { thing: typedefs } }, Resolvers: { init: { thing: { Query, Mutation } } } };
}
