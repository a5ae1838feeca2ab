import mongoose from 'mongoose';
import { mongql, type Models } from './generated/index.js';
import { trialViewerId } from './graphiql-tabs.js';

const password = 'Secret123';
const ids = {
  inkwell: trialViewerId,
  trailhead: '000000000000000000000002',
  sourdough: '000000000000000000000003',
  redpen: '000000000000000000000004',
};

const authors = [
  {
    name: 'inkwell',
    profile: { bio: 'Writes about databases and the queries that keep them busy.', city: 'Oslo' },
  },
  { name: 'trailhead', profile: { bio: 'Walks uphill at weekends and takes notes.', city: 'Innsbruck' } },
  { name: 'sourdough', profile: { bio: 'Bakes by ratio, not by recipe.', city: 'Lyon' } },
  { name: 'redpen', role: 'editor', profile: { bio: 'Reads everything twice.', city: 'Leeds' } },
] as const;

const posts = [
  {
    author: ids.inkwell,
    title: 'Index the field you filter by',
    slug: 'indexes',
    body: 'Our slowest page read every order to find the twelve that belonged to one customer. One index on the customer field took it from four seconds to nine milliseconds.',
    tags: ['mongodb', 'performance'],
    status: 'published',
    comments: [
      { author: ids.trailhead, body: 'Does the order of the fields in a compound index matter here?' },
      { author: ids.inkwell, body: 'It does: equality first, then the sort, then ranges.' },
    ],
  },
  {
    author: ids.trailhead,
    title: 'Three huts in four days',
    slug: 'three-huts',
    body: 'The ridge was clear until noon each day, so we left at six and were drying our socks by two. Carry cash: only the last hut takes cards.',
    tags: ['hiking'],
    status: 'published',
    comments: [{ author: ids.sourdough, body: 'Which hut had the best bread?' }],
  },
  {
    author: ids.sourdough,
    title: 'A loaf for a working week',
    slug: 'weekday-loaf',
    body: 'Mix before breakfast, fold once before you leave, and shape when you are home. A cold night in the fridge does the rest.',
    tags: ['baking'],
    status: 'published',
    comments: [{ author: ids.inkwell, body: 'Tried it with a fifth of rye, and it held its shape.' }],
  },
  {
    author: ids.inkwell,
    title: 'Page with cursors, not offsets',
    slug: 'cursors',
    body: 'An offset makes the database walk past every row that you skip, and a new row shifts all the pages after it. A cursor says where you stopped.',
    tags: ['graphql', 'performance'],
    status: 'published',
    comments: [],
  },
  {
    author: ids.inkwell,
    title: 'Notes on schema migrations',
    slug: 'migrations',
    body: 'Add the field, write both, backfill, read the new one, drop the old one. Still needs an example.',
    tags: ['mongodb'],
    status: 'draft',
    comments: [],
  },
] as const;

async function fill({ Author, Post, Comment }: Models, session: mongoose.ClientSession): Promise<void> {
  for (const author of authors) {
    const email = `${author.name}@example.com`;
    await new Author({ ...author, _id: ids[author.name], email, password }).save({ session });
  }
  for (const { comments, ...fields } of posts) {
    const post = await new Post(fields).save({ session });
    for (const comment of comments) await new Comment({ ...comment, post: post._id }).save({ session });
  }
}

/** Fills a replica set's database with a small blog, unless it has authors. Says whether it did. */
export async function seed(uri: string): Promise<boolean> {
  const connection = await mongoose.createConnection(uri).asPromise();
  try {
    const models = mongql.generateModels(connection) as unknown as Models;
    await Promise.all(Object.values(connection.models).map((model) => model.init()));
    if (await models.Author.exists({})) return false;
    await connection.transaction((session) => fill(models, session));
    return true;
  } finally {
    await connection.close();
  }
}
