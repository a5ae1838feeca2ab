import { Schema } from 'mongoose';
import { hashPassword } from './password.js';

export const authorSchema = new Schema(
  {
    name: { type: String, required: true, trim: true, maxLength: 80 },
    email: {
      type: String,
      required: true,
      unique: true,
      lowercase: true,
      mongql: {
        scalar: 'EmailAddress',
        readers: 'private',
        description: 'Signs the author in. No one else can read it.',
      },
    },
    // A Password is in the inputs and in no view.
    password: { type: String, required: true, select: false, mongql: { scalar: 'Password' } },
    // No input has it, so nobody can make themselves an editor.
    role: { type: String, enum: ['editor'], mongql: { readers: 'private', writable: false } },
    profile: {
      bio: { type: String, maxLength: 500 },
      city: { type: String, maxLength: 80 },
    },
    pinnedPost: { type: Schema.Types.ObjectId, ref: 'Post' },
    // A like is kept with whoever gives it, so each person has one for a post, and only they can change it.
    likedPosts: {
      type: [{ type: Schema.Types.ObjectId, ref: 'Post' }],
      default: undefined,
      index: true,
      mongql: { onDelete: 'unset' },
    },
  },
  { timestamps: true },
);

authorSchema.virtual('posts', { ref: 'Post', localField: '_id', foreignField: 'author' });

authorSchema.pre('save', async function () {
  if (this.isModified('password')) this.password = await hashPassword(this.password);
});
