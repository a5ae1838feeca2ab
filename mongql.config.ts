import type { GlobalConfig } from 'mongql';

// The defaults of every resource. A resource's own config file wins over them.
export default {
  // The resource whose documents are the people who sign in.
  viewer: 'Author',
} satisfies GlobalConfig;
