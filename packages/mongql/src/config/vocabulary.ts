/** Richest first. */
export const VIEWS = ['self', 'others', 'mixed'] as const;
/** Each has types of its own: the classic style's three views, and the compact style's one over all of them. */
export const FACES = [...VIEWS, 'compact'] as const;
export const STYLES = ['classic', 'compact'] as const;
export const RANGES = ['all', 'filtered', 'paginated', 'id', 'cursor'] as const;
export const PARTS = ['whole', 'nameAndId', 'count'] as const;
export const ACTIONS = ['create', 'update', 'delete'] as const;
export const TARGETS = ['single', 'multi'] as const;
export const INPUTS = ['create', 'update'] as const;
export const ON_DELETE = ['restrict', 'cascade', 'unset'] as const;
export const READERS = ['private', 'signedIn', 'anyone'] as const;
export const CHANGE_KINDS = ['READY', 'ADDED', 'CHANGED', 'REMOVED', 'RESET'] as const;

/** `self`: the viewer's documents. `others`: other people's, when signed in. `mixed`: all, for anyone. */
export type View = (typeof VIEWS)[number];
export type Face = (typeof FACES)[number];
export type Style = (typeof STYLES)[number];
export type Range = (typeof RANGES)[number];
export type Part = (typeof PARTS)[number];
export type OnDelete = (typeof ON_DELETE)[number];
export type Action = (typeof ACTIONS)[number];
export type Target = (typeof TARGETS)[number];
export type ChangeKind = (typeof CHANGE_KINDS)[number];
export type Input = (typeof INPUTS)[number];
/** `private`: the owner, and whoever holds a role. `signedIn`: any viewer. `anyone`: visitors too. */
export type Readers = (typeof READERS)[number];

export const VIEWS_OF: Readonly<Record<Readers, readonly View[]>> = {
  private: ['self'],
  signedIn: ['self', 'others'],
  anyone: VIEWS,
};

/** The built-in role of the viewer whose id the owner path holds. */
export const OWNER = 'owner';

export function styleOf(face: Face): Style {
  return face === 'compact' ? 'compact' : 'classic';
}

export function recordOf<Key extends string, Value>(
  keys: readonly Key[],
  valueOf: (key: Key) => Value,
): Record<Key, Value> {
  const record = {} as Record<Key, Value>;
  for (const key of keys) record[key] = valueOf(key);
  return record;
}

/** The compact style has what any view has. */
export function withCompact(has: (view: View) => boolean): Record<Face, boolean> {
  const [self, others, mixed] = [has('self'), has('others'), has('mixed')];
  return { self, others, mixed, compact: self || others || mixed };
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
