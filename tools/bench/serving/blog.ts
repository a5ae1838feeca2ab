export const AUTHORS = 1000;
export const COMMENTS_PER_POST = 5;
export const PAGE_SIZE = 100;

/** What the example's Mixed view may read. Every side applies it. */
export const PUBLISHED = { status: 'published' } as const;

export function postCount(quick: boolean): number {
  return quick ? 2000 : 100_000;
}

/** Ids follow from positions, so a request needs no look-up to name a document. */
export function idOf(kind: 'author' | 'post' | 'comment', index: number): string {
  return { author: 'a', post: 'b', comment: 'c' }[kind] + index.toString(16).padStart(23, '0');
}

export function authorOf(post: number): string {
  return idOf('author', post % AUTHORS);
}
