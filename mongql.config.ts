import type { GlobalConfig } from 'mongql';

// The defaults of every resource. A resource's own config file wins over them.
export default {
  // The resource whose documents are the people who sign in.
  viewer: 'Author',
  // Who may read a resource that does not say: 'private' (its owner), 'signedIn' or 'anyone'.
  readers: 'anyone',
  // 'classic' gives `getSelfPostsWhole` and `updatePost`, and 'compact' gives `posts` and `postUpdate`.
  styles: ['classic', 'compact'],
} satisfies GlobalConfig;
