import { createHash } from 'node:crypto';
import { VIEWS, isRecord } from '../../config/vocabulary.js';
import { isReadable } from '../../model/querying.js';
import type { Field, FieldType, Row, ScalarType, Shape, Storage } from '../../model/resource.js';
import { fieldsOf, shapeIn, valueFieldOf } from '../../model/traverse.js';
import { idText } from '../../scalars/plain-value.js';
import { variantOf } from './variant-of.js';

/** An `_id` that mongoose would drop or change, with the steps to its object. */
export type OddId = readonly [steps: readonly string[], id: unknown];

interface Walk {
  readonly rootId: unknown;
  readonly steps: string[];
  /** Where odd ids are collected, for a row that mongoose will hydrate. */
  readonly oddIds: OddId[] | undefined;
  readonly dropsJunk: boolean;
}

const EMBEDDING = new WeakMap<Shape, readonly Field[]>();

/**
 * A stored row as it can be served, and the row itself when nothing is amiss. An embedded object that lacks its `_id`
 * gets the same one on every read. With `dropsJunk`, a value that is stored where a nested object is declared is left
 * out, since mongoose would fail on it.
 */
export function withoutDrift(shape: Shape, row: Row, oddIds: OddId[] | undefined, dropsJunk: boolean): Row {
  if (!oddIds && embeddingFieldsOf(shape).length === 0) return row;
  return inObject(shape, row, { rootId: row._id, steps: [], oddIds, dropsJunk }, false);
}

function embeddingFieldsOf(shape: Shape): readonly Field[] {
  let fields = EMBEDDING.get(shape);
  if (!fields) EMBEDDING.set(shape, (fields = fieldsOf(shape).filter(shapeIn)));
  return fields;
}

function inObject(shape: Shape, object: Row, walk: Walk, isItem: boolean): Row {
  let result = object;
  const { key } = shape;
  if (key) {
    const { storage } = key.type as ScalarType;
    if (object._id === undefined && key.fallback && shape.kind === 'subdocument')
      result = { _id: derivedId(storage, walk, isItem ? openValuesOf(shape, object) : []), ...object };
    else if (walk.oddIds && isOdd(storage, object._id)) walk.oddIds.push([[...walk.steps], object._id]);
  }
  for (const field of embeddingFieldsOf(shape)) {
    const value = object[field.key];
    if (value === undefined || value === null) continue;
    if (shape.variants.length > 0 && !isFieldOf(shape, object, field)) continue;
    const served = below(walk, field.key, field.type, value, false);
    if (served === value) continue;
    result = { ...result, [field.key]: served };
    if (served === undefined) Reflect.deleteProperty(result, field.key);
  }
  return result;
}

function below(walk: Walk, step: string, type: FieldType, value: unknown, isItem: boolean): unknown {
  walk.steps.push(step);
  const served = inValue(type, value, walk, isItem);
  walk.steps.pop();
  return served;
}

function inValue(type: FieldType, value: unknown, walk: Walk, isItem: boolean): unknown {
  if (type.kind === 'list') {
    // mongoose reads a lone object as a list of one.
    const list = Array.isArray(value) ? (value as unknown[]) : [value];
    const items = list.map((item, index) => below(walk, String(index), type.item, item, true));
    return items.every((item, index) => item === list[index]) ? value : items;
  }
  if (type.kind !== 'object' && type.kind !== 'map') return value;
  if (!isRecord(value)) return walk.dropsJunk && type.shape.kind === 'nested' ? undefined : value;
  if (type.kind === 'object') return inObject(type.shape, value, walk, isItem);
  const inner = valueFieldOf(type.shape).type;
  const entries = Object.entries(value).map(([key, each]) => {
    // mongoose would give up the whole map for one value, and an update would then replace it.
    const isJunk = walk.dropsJunk && !isCastable(inner, each);
    return [key, isJunk ? null : below(walk, key, inner, each, false)] as const;
  });
  return entries.every(([key, each]) => each === value[key]) ? value : Object.fromEntries(entries);
}

function isCastable(type: FieldType, value: unknown): boolean {
  if (value === null) return true;
  if (type.kind === 'list') return [value].flat().every((item) => isCastable(type.item, item));
  if (!('storage' in type)) return isRecord(value);
  try {
    type.storage.cast(value);
    return true;
  } catch {
    return false;
  }
}

function isFieldOf(shape: Shape, object: Row, field: Field): boolean {
  return shape.fields.includes(field) || (variantOf(shape, object)?.fields.includes(field) ?? false);
}

function isOdd({ instance, cast }: Storage, id: unknown): boolean {
  if (id === undefined || id === null || (id as { _bsontype?: string })._bsontype === instance) return false;
  try {
    return idText(cast(id) ?? null) !== idText(id);
  } catch {
    return true;
  }
}

/**
 * What tells a list's item from one that has since taken its place. Hidden values stay out, since the id would tell
 * of them, and so do those that only the server changes.
 */
function openValuesOf({ fields, types }: Shape, item: Row): unknown[] {
  const isOpen = (field: Field): boolean =>
    field.inputs.create &&
    !field.readRoles &&
    VIEWS.every((view) => isReadable(field, view) || !types.object[view]);
  return fields.filter((field) => !shapeIn(field) && isOpen(field)).map(({ key }) => item[key] ?? null);
}

function derivedId({ instance, cast }: Storage, { rootId, steps }: Walk, values: unknown[]): unknown {
  const hex = createHash('sha256')
    .update(idText([rootId, steps, values]))
    .digest('hex');
  const uuid = hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
  const number = parseInt(hex.slice(0, 7), 16);
  for (const candidate of instance === 'Number' ? [number] : [hex.slice(0, 24), uuid, number]) {
    try {
      return cast(candidate);
    } catch {
      // The next may fit this type of id.
    }
  }
  return undefined;
}
