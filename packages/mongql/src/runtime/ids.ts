import type { Filter } from '../config/options.js';
import type { Resource, Storage } from '../model/resource.js';
import { idText } from '../scalars/plain-value.js';
import type { Operators } from './conditions.js';
import { PATTERN_LENGTH, exactPatterns } from './exact-patterns.js';

/** Ids as MongoDB has to look for them. */
export interface IdSet {
  /** Every stored value that is served as one of the ids. An index finds these. */
  readonly forms: readonly unknown[];
  /** The same with patterns in place of text. Under a collation `aB` may equal `Ab`, but a pattern ignores it. */
  readonly exact: readonly unknown[];
}

const OBJECT_ID = /^[\da-f]{24}$/;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

/** An id as its path would store it, or `undefined` when it does not fit. */
export function castId(storage: Storage, id: unknown): unknown {
  try {
    return storage.castForQuery(id) ?? undefined;
  } catch {
    return undefined;
  }
}

/**
 * The stored values that a client would be given as this id, the schema's own type first. Real collections hold the
 * others too: ObjectIds that were written as text, or ids from before the schema had its type.
 */
export function storedForms({ mongoose }: Resource, storage: Storage, id: unknown): unknown[] {
  const cast = castId(storage, id);
  const forms = cast === undefined ? [] : [cast];
  const kind = kindOf(cast ?? id);
  if (kind === undefined) return forms;
  const text = idText(cast ?? id);
  const has = (wanted: string): boolean => cast !== undefined && kind === wanted;
  if (!has('text')) forms.push(text);
  if (typeof id === 'string' && id !== text) forms.push(id);
  if (!has('objectId') && OBJECT_ID.test(text)) forms.push(new mongoose.Types.ObjectId(text));
  if (!has('number') && /^-?\d{1,15}$/.test(text) && String(Number(text)) === text) forms.push(Number(text));
  if (!has('uuid') && UUID.test(text)) forms.push(new mongoose.mongo.UUID(text));
  return forms;
}

export function idSetOf(resource: Resource, storage: Storage, ids: readonly unknown[]): IdSet {
  const forms: unknown[] = [];
  const others: unknown[] = [];
  const texts: string[] = [];
  for (const id of ids) {
    const own = id === null ? [null] : storedForms(resource, storage, id);
    // The text of an ObjectId or a number is the same id however it is spelt.
    const isText = typeof own[0] === 'string';
    for (const form of own) {
      forms.push(form);
      if (isText && typeof form === 'string' && form.length < PATTERN_LENGTH) texts.push(form);
      else others.push(form);
    }
  }
  return { forms, exact: texts.length === 0 ? forms : [...others, ...exactPatterns(texts)] };
}

/** Holds for a path that has one of the ids. */
export function isAmong({ forms, exact }: IdSet): Operators {
  const found = forms.length === 1 ? { $eq: forms[0] } : { $in: forms };
  return exact === forms ? found : { ...found, $not: { $nin: exact } };
}

export function isNotAmong({ forms, exact }: IdSet): Operators {
  return exact === forms && forms.length === 1 ? { $ne: forms[0] } : { $nin: exact };
}

/** A reference's id as the text of its target's, since the target's schema may spell it otherwise. */
export function textOfId({ key }: Resource, id: unknown): string {
  return idText(castId(key.type.storage, idText(id)) ?? id);
}

/** The document that a client names by this text. */
export function hasId(resource: Resource, text: string): Filter {
  return { _id: isAmong(idSetOf(resource, resource.key.type.storage, [text])) };
}

/** Holds for this very stored value. */
export function isExactly(id: unknown): Operators {
  const forms = [id];
  const isText = typeof id === 'string' && id.length < PATTERN_LENGTH;
  return isAmong({ forms, exact: isText ? exactPatterns([id]) : forms });
}

/** Which of the types of id that have other stored forms a value is of. */
export function kindOf(id: unknown): 'text' | 'number' | 'objectId' | 'uuid' | undefined {
  if (typeof id === 'string') return 'text';
  if (typeof id === 'number' || typeof id === 'bigint') return 'number';
  const { _bsontype, sub_type, _subtype } = Object(id) as Record<string, unknown>;
  if (_bsontype === 'ObjectId') return 'objectId';
  if (_bsontype === 'Long') return 'number';
  return (sub_type ?? _subtype) === 4 ? 'uuid' : undefined;
}
