import type { Filter } from '../../config/options.js';
import type { Field, FieldType, Shape, Variant } from '../../model/resource.js';
import { isOffered, isUsable, type Clearance } from '../../model/sight.js';
import { innermost, valueFieldOf } from '../../model/traverse.js';
import { variantMember } from '../../naming/generated-names.js';
import { apiError, badInput } from '../errors.js';

/** A client's dotted path, found among what it may see. */
export interface ResolvedPath {
  readonly stored: string;
  /** The stored path, cut after each list that it leads through. */
  readonly legs: readonly string[];
  readonly type: FieldType;
  /** Holds for the variants that the path names. */
  readonly guards: readonly Filter[];
  /** Whether the path ends on a variant's member, and so asks only for the guards. */
  readonly endsOnVariant: boolean;
  /** Whether the path leads through a list, a map or JSON, and so has no single ordered value. */
  readonly isPlural: boolean;
}

export function isSafeKey(key: string): boolean {
  return (
    key !== '' &&
    !/^\$|[.\0]/.test(key) &&
    !['__proto__', 'constructor', 'prototype', '_bsontype'].includes(key)
  );
}

export function notUsable(path: string): Error {
  return apiError(
    'FORBIDDEN',
    `You cannot read "${path}" on every document in reach, so you cannot find or sort by it. In a list of the compact style, "as" keeps to the documents on which you hold one role.`,
  );
}

/** A field that the types lack and one that does not exist get the same error. */
export function resolvePath(start: FieldType, path: string, clearance: Clearance): ResolvedPath {
  const unknown = (): Error => badInput(`There is no field "${path}" to filter or sort by.`);
  const stored: string[] = [];
  const guards: Filter[] = [];
  let type = start;
  let variant: Variant | undefined;
  let isPlural = false;
  const cuts: number[] = [];
  for (const step of path.split('.')) {
    if (type.kind === 'list' && /^\d+$/.test(step)) {
      stored.push(step);
      type = type.item;
      isPlural = true;
      continue;
    }
    if (type.kind === 'list') cuts.push(stored.length);
    const inner = innermost(type);
    if (inner.kind !== 'object') {
      const isJson = inner.kind === 'scalar' && inner.storage.instance === 'Mixed';
      if (!(isJson || inner.kind === 'map') || !isSafeKey(step)) throw unknown();
      stored.push(step);
      type = inner.kind === 'map' ? valueFieldOf(inner.shape).type : inner;
      isPlural = true;
      continue;
    }
    const { shape } = inner;
    const named = variant ? undefined : shape.variants.find(({ name }) => variantMember(name) === step);
    if (named) {
      // Two conditions on a list may match two items, which would let one variant's field stand for another's.
      if (cuts.length > 0)
        throw badInput(`"${path}" names a variant inside a list. Use "$elemMatch" on the list.`);
      guards.push({ [[...stored, shape.discriminatorKey].join('.')]: { $eq: named.value } });
      variant = named;
      continue;
    }
    const field = fieldNamed(shape, variant, step, clearance);
    if (!field) throw unknown();
    if (!isUsable(field, clearance)) throw notUsable(path);
    stored.push(field.key);
    type = field.type;
    variant = undefined;
  }
  return {
    stored: stored.join('.'),
    legs: [0, ...cuts].map((from, index) => stored.slice(from, cuts[index]).join('.')),
    type,
    guards,
    endsOnVariant: variant !== undefined,
    isPlural: isPlural || cuts.length > 0,
  };
}

function fieldNamed(
  shape: Shape,
  variant: Variant | undefined,
  name: string,
  clearance: Clearance,
): Field | undefined {
  const matches = (field: Field): boolean => field.name === name && isOffered(field, clearance);
  const own =
    name === '_id' && shape.key ? shape.key : (shape.fields.find(matches) ?? variant?.fields.find(matches));
  if (own || variant) return own;
  // With no variant named, a variant's field is safe only if none other keeps something else under its key.
  const fields = shape.variants.flatMap((each) => each.fields);
  const field = fields.find(matches);
  const rivals = fields.filter((other) => other !== field && other.key === field?.key);
  return rivals.every((other) => isUsable(other, clearance) && field && isSameLeaf(other.type, field.type))
    ? field
    : undefined;
}

function isSameLeaf(a: FieldType, b: FieldType): boolean {
  return 'storage' in a && 'storage' in b && a.storage.instance === b.storage.instance;
}
