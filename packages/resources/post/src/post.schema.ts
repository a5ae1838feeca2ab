import { Schema } from 'mongoose';

const wordsPerMinute = 200;

export const postSchema = new Schema(
  {
    title: { type: String, required: true, trim: true, maxLength: 200 },
    // Unique, so it is a key: `post(by: { slug })`. Sparse, so a post may have none.
    slug: { type: String, unique: true, sparse: true, match: /^[a-z0-9-]+$/, maxLength: 80 },
    body: { type: String, required: true },
    status: {
      type: String,
      enum: ['draft', 'published'],
      required: true,
      default: 'draft',
      index: true,
      mongql: { description: 'Only its author and editors see a draft.' },
    },
    tags: [String],
    author: { type: Schema.Types.ObjectId, ref: 'Author', required: true, index: true },
  },
  { timestamps: true },
);

postSchema.virtual('comments', { ref: 'Comment', localField: '_id', foreignField: 'post' });
postSchema.virtual('likes', { ref: 'Author', localField: '_id', foreignField: 'likedPosts', count: true });

postSchema.virtual('readingMinutes').get(function () {
  return Math.ceil(this.body.split(/\s+/).length / wordsPerMinute);
});
