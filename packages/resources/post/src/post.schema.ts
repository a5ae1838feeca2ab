import { Schema } from 'mongoose';

const wordsPerMinute = 200;

export const postSchema = new Schema(
  {
    title: { type: String, required: true, trim: true, maxLength: 200 },
    body: { type: String, required: true },
    status: {
      type: String,
      enum: ['draft', 'published'],
      required: true,
      default: 'draft',
      index: true,
      mongql: { description: 'Only its author sees a draft.' },
    },
    tags: [String],
    author: { type: Schema.Types.ObjectId, ref: 'Author', required: true, index: true },
  },
  { timestamps: true },
);

postSchema.virtual('comments', { ref: 'Comment', localField: '_id', foreignField: 'post' });

postSchema.virtual('readingMinutes').get(function () {
  return Math.ceil(this.body.split(/\s+/).length / wordsPerMinute);
});
