import fc from 'fast-check';
import { ALL_FIELDS, FIELDS, type Field } from './fields.js';
import { isPlain, type Plain } from './plain.js';

interface Drift {
  readonly fits: (field: Field) => boolean;
  readonly change: (stored: unknown) => unknown;
}

const single = (kind: Field['kind']) => (field: Field) => field.kind === kind && !field.list;
const itemsOf = (stored: unknown): unknown[] => (Array.isArray(stored) ? stored : []);
const withoutId = (item: unknown) => {
  if (!isPlain(item)) return item;
  const { _id, ...rest } = item;
  return rest;
};

/** The ways in which stored data stops matching its schema. */
const DRIFTS: Record<string, Drift> = {
  nan: { fits: single('number'), change: () => NaN },
  digitsForNumber: { fits: single('number'), change: () => '1' },
  wordForNumber: { fits: single('number'), change: () => 'many' },
  numberForText: { fits: single('text'), change: () => 5 },
  objectForText: { fits: single('text'), change: () => ({ was: 'text' }) },
  textForObject: { fits: (field) => single('object')(field) && field.path !== 'meta', change: () => 'flat' },
  textForList: { fits: ({ path }) => path === 'tags', change: () => 'go' },
  nullInList: { fits: ({ list }) => Boolean(list), change: (stored) => [...itemsOf(stored), null] },
  itemsWithoutId: {
    fits: ({ path }) => path === 'items',
    change: (stored) => itemsOf(stored).map(withoutId),
  },
};

// A path at the top is always there to drift, and is the likeliest to be sorted by.
const paths = [...ALL_FIELDS, ...FIELDS, ...FIELDS];

/** A drift's name and its path, such as `nan box.n`. */
export const drift = fc.oneof(
  ...Object.entries(DRIFTS).map(([name, { fits }]) =>
    fc.constantFrom(...paths.filter(fits).map(({ path }) => `${name} ${path}`)),
  ),
);

/** Changes the document in place. In a list it takes the first item, and it makes no missing object. */
export function applyDrift(document: Plain, description: string) {
  const [name, path] = description.split(' ') as [string, string];
  const keys = path.split('.');
  const last = keys.pop()!;
  let holder: unknown = document;
  for (const key of keys) holder = isPlain(holder) ? [holder[key]].flat()[0] : undefined;
  if (isPlain(holder)) holder[last] = DRIFTS[name]!.change(holder[last]);
}
