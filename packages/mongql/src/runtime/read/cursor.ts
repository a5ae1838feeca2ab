import { createHash } from 'node:crypto';
import type { Filter } from '../../config/options.js';
import type { View } from '../../config/vocabulary.js';
import type { Resource, Row } from '../../model/resource.js';
import { allOf, anyOf } from '../conditions.js';
import { badInput } from '../errors.js';
import { storedAt } from '../store/documents.js';
import type { Order } from '../store/store.js';

const CHECK_BYTES = 6;

/** BSON's types in the order in which MongoDB sorts them, after null. `$gt` compares within one of them only. */
const SORTED_TYPES = ['number', 'string', 'object', 'binData', 'objectId', 'bool', 'date'] as const;

/** Cursors for one order of one view. A cursor holds its document's sort values, so it outlives the document. */
export class Cursors {
  private readonly signature: string;

  constructor(
    private readonly resource: Resource,
    view: View,
    private readonly order: Order,
  ) {
    this.signature = JSON.stringify([resource.name, view, order]);
  }

  of(row: Row): string {
    const values = this.order.map(([path]) => storedAt(row, path) ?? null);
    const bytes = this.resource.mongoose.mongo.BSON.serialize({ values });
    return Buffer.concat([this.check(bytes), bytes]).toString('base64url');
  }

  /** The documents after a cursor, or with `-1` those before it. */
  beyond(cursor: string, way: 1 | -1): Filter {
    const values = this.read(cursor);
    const ties: Filter[] = [];
    const branches: Filter[] = [];
    for (const [index, [path, direction]] of this.order.entries()) {
      const value = values[index];
      for (const condition of past(value, direction * way > 0))
        branches.push(allOf(...ties, { [path]: condition }));
      ties.push({ [path]: { $eq: value } });
    }
    // Implied by the branches, but it lets one index scan start at the cursor.
    const [[path, direction] = ['_id', 1]] = this.order;
    const start =
      values[0] === null ? {} : { [path]: { $not: { [direction * way > 0 ? '$lt' : '$gt']: values[0] } } };
    return allOf(start, anyOf(branches));
  }

  private read(cursor: string): unknown[] {
    const all = Buffer.from(cursor, 'base64url');
    const bytes = all.subarray(CHECK_BYTES);
    try {
      const isWhole =
        all.toString('base64url') === cursor && this.check(bytes).equals(all.subarray(0, CHECK_BYTES));
      const values: unknown = isWhole && this.resource.mongoose.mongo.BSON.deserialize(bytes).values;
      const fits = (value: unknown): boolean => value === null || typeOf(value) !== undefined;
      if (Array.isArray(values) && values.length === this.order.length && values.every(fits)) return values;
    } catch {
      // The same answer as for any other damage.
    }
    throw badInput('This cursor is damaged, or belongs to another query or order.');
  }

  private check(bytes: Uint8Array): Buffer {
    return createHash('sha256').update(this.signature).update(bytes).digest().subarray(0, CHECK_BYTES);
  }
}

/** Conditions of which one holds for each value that sorts past this one. */
function past(value: unknown, isUpwards: boolean): object[] {
  if (value === null) return isUpwards ? [{ $ne: null }] : [];
  const rank = SORTED_TYPES.findIndex((type) => type === typeOf(value));
  const types = isUpwards ? SORTED_TYPES.slice(rank + 1) : SORTED_TYPES.slice(0, rank);
  return [
    { [isUpwards ? '$gt' : '$lt']: value },
    ...(types.length > 0 ? [{ $type: types }] : []),
    ...(isUpwards ? [] : [{ $eq: null }]),
  ];
}

function typeOf(value: unknown): (typeof SORTED_TYPES)[number] | undefined {
  if (typeof value === 'number') return 'number';
  if (typeof value === 'string') return 'string';
  if (typeof value === 'boolean') return 'bool';
  if (value instanceof Date) return 'date';
  const bsonTypes = {
    Long: 'number',
    Decimal128: 'number',
    Binary: 'binData',
    ObjectId: 'objectId',
  } as const;
  const { _bsontype } = value as { _bsontype?: keyof typeof bsonTypes };
  if (_bsontype) return bsonTypes[_bsontype];
  return Array.isArray(value) || value instanceof RegExp ? undefined : 'object';
}
