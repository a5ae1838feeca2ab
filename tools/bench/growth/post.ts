import mongoose, { type Schema } from 'mongoose';

export type Stored = Readonly<Record<string, unknown>>;

export const VIEWER = 'f'.repeat(24);

export function idOf(index: number): mongoose.Types.ObjectId {
  return new mongoose.Types.ObjectId(index.toString(16).padStart(24, '0'));
}

export function times<Item>(count: number, make: (index: number) => Item): Item[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** The viewer's posts, whose ids count from 0. */
export function posts(count: number, paths: (index: number) => Stored = () => ({})): Stored[] {
  const user = new mongoose.Types.ObjectId(VIEWER);
  return times(count, (index) => ({ _id: idOf(index), user, title: `Post ${index}`, ...paths(index) }));
}

/** One resource that leads to itself in each way that there is, with an index for each and the default limits. */
export function postSchema(): Schema {
  const { ObjectId } = mongoose.Schema.Types;
  const schema: Schema = new mongoose.Schema({
    user: { type: ObjectId, index: true },
    title: { type: String, unique: true },
    body: String,
    links: [{ type: ObjectId, ref: 'Post' }],
    parent: { type: ObjectId, index: true },
    topic: String,
    tags: { type: [String], index: true },
  });
  schema.virtual('replies', { ref: 'Post', localField: '_id', foreignField: 'parent' });
  schema.virtual('onTopic', { ref: 'Post', localField: 'topic', foreignField: 'tags' });
  schema.virtual('related', { ref: 'Post', localField: 'tags', foreignField: 'tags' });
  schema.mongql = { resource: 'post' };
  return schema;
}
