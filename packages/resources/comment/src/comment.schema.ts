import { Schema } from 'mongoose';

export const commentSchema = new Schema(
  {
    body: { type: String, required: true, trim: true, maxLength: 2000 },
    post: {
      type: Schema.Types.ObjectId,
      ref: 'Post',
      required: true,
      immutable: true,
      index: true,
      mongql: { onDelete: 'cascade' },
    },
    author: { type: Schema.Types.ObjectId, ref: 'Author', required: true, index: true },
  },
  { timestamps: true },
);
