import type { Filter } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';
import type { RelationType, Resource, Storage } from '../../model/resource.js';
import { fieldsAlong, innermost, listDepth } from '../../model/traverse.js';
import { idText, plainValue } from '../../scalars/plain-value.js';
import { kindOf, storedForms } from '../ids.js';
import type { Holding, Order } from '../store/join-stages.js';
import type { Destination } from './target-reader.js';

/** One relation with its arguments checked. */
export interface Join extends Destination {
  readonly type: RelationType;
  readonly filter: Filter;
  readonly order: Order;
  /** With no sort, documents come in the order of their parent's list. */
  readonly followsList: boolean;
  readonly isFromList: boolean;
  readonly skip: number;
  readonly limit: number | undefined;
}

/** The local values of each parent, by their text. Parents that hold the same values are one. */
export type Parents = ReadonlyMap<string, readonly unknown[]>;

/** What some parents look for. A key is the text of a value, so values join exactly, whatever the collation. */
export interface Keys {
  readonly holding: Holding;
  /** Each parent's keys, once each and in its own order. */
  readonly byParent: ReadonlyMap<string, readonly string[]>;
  /** Whether each parent looks for one stored value at most, so that MongoDB can answer for it alone. */
  readonly areSingle: boolean;
}

export function keysOf({ type, target }: Join, parents: Parents): Keys {
  const fields = fieldsAlong(target.shape, type.foreignField) ?? [];
  const storage = foreignStorageOf(type, target);
  const values: unknown[] = [];
  const known = new Set<string>();
  const byParent = new Map<string, string[]>();
  let areSingle = true;
  for (const [parent, locals] of parents) {
    const own = new Set<string>();
    for (const local of locals) {
      const forms = storage ? foreignForms(target, storage, local) : [local];
      if (forms.length === 0) continue;
      const key = idText(forms[0]);
      own.add(key);
      if (known.size < known.add(key).size) values.push(...forms);
      areSingle &&= own.size === 1 && forms.length === 1;
    }
    byParent.set(parent, [...own]);
  }
  const lists = fields.reduce((sum, field) => sum + listDepth(field.type), 0);
  return { holding: { path: type.foreignField, values, lists }, byParent, areSingle };
}

/** Those of the values at a relation's foreign path that a parent can find. It finds none that has drifted from its type. */
export function joinable(type: RelationType, target: Resource, values: readonly unknown[]): unknown[] {
  const storage = foreignStorageOf(type, target);
  return values.filter(
    (value) =>
      !storage || foreignForms(target, storage, value).some((form) => kindOf(form) === kindOf(value)),
  );
}

function foreignStorageOf({ foreignField }: RelationType, target: Resource): Storage | undefined {
  const last = fieldsAlong(target.shape, foreignField)?.at(-1);
  const leaf = last && innermost(last.type);
  return leaf && 'storage' in leaf ? leaf.storage : target.owner?.storage;
}

/** A local value as the foreign path may hold it. */
function foreignForms(target: Resource, storage: Storage, local: unknown): unknown[] {
  const { instance, cast } = storage;
  if ((local as { _bsontype?: string })._bsontype === instance) return [local];
  if (instance === 'Mixed' || instance === 'MixedId') {
    // An untyped path may hold an ObjectId or its text.
    if (kindOf(local)) return storedForms(target, storage, local);
    const isOperator = isRecord(local) && Object.keys(local).some((key) => key.startsWith('$'));
    if (isOperator || local instanceof RegExp) return [];
  }
  try {
    return [cast(instance === 'Mixed' ? local : plainValue(local)) ?? []].flat();
  } catch {
    // An id from before the schema had its type is still stored as it was.
    return kindOf(local) ? [local] : [];
  }
}
