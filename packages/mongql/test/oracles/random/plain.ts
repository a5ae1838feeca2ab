import fc from 'fast-check';

export type Plain = Record<string, unknown>;

export const isPlain = (value: unknown): value is Plain =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

export const valueAt = (value: unknown, path: string) =>
  path.split('.').reduce((inner, key) => (isPlain(inner) ? inner[key] : undefined), value);

/** `nestedAt('a.b', 1)` is `{ a: { b: 1 } }`. */
export const nestedAt = (path: string, value: unknown) =>
  path.split('.').reduceRight((inner, key) => ({ [key]: inner }), value) as Plain;

/** A copy in which `change` has replaced everything that is neither a list nor a plain object. */
export function mapLeaves<T>(value: T, change: (leaf: unknown) => unknown): T {
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, change)) as T;
  if (!isPlain(value)) return change(value) as T;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [key, mapLeaves(inner, change)]),
  ) as T;
}

/** A value without the version key, and without what mongoose may store in several ways: null, missing and empty. */
export function essence(value: unknown): unknown {
  if (Array.isArray(value)) return value.length > 0 ? value.map(essence) : undefined;
  if (!isPlain(value)) return value ?? undefined;
  const members = Object.entries(value).map(([key, inner]) => [
    key,
    key === '__v' ? undefined : essence(inner),
  ]);
  const kept = members.filter(([, inner]) => inner !== undefined);
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

/** The value in `percent` cases of a hundred, and else `undefined`. */
export const sometimes = <T>(percent: number, value: fc.Arbitrary<T>) =>
  fc.oneof(
    { weight: 100 - percent, arbitrary: fc.constant(undefined) },
    { weight: percent, arbitrary: value },
  );

/** An object that leaves out its undefined members. */
export const record = <T>(members: { [Key in keyof T]-?: fc.Arbitrary<T[Key]> }) =>
  fc
    .record(members as Record<string, fc.Arbitrary<unknown>>)
    .map((all) => Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined)) as T);

export const yes = (percent: number) => sometimes(percent, fc.constant(true));

export const listOf = <T>(item: fc.Arbitrary<T>, minLength: number, maxLength: number) =>
  fc.array(item, { minLength, maxLength, size: 'max' });
