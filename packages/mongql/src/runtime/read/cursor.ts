import { createHash } from 'node:crypto';
import type { Face } from '../../config/vocabulary.js';
import type { Resource, Row } from '../../model/resource.js';
import { badInput } from '../errors.js';
import type { Order } from '../store/join-stages.js';
import { sortValuesOf } from './position.js';

const CHECK_BYTES = 6;

/** Cursors for one order of one face. A cursor holds its document's sort values, so it outlives the document. */
export class Cursors {
  private readonly signature: string;

  constructor(
    private readonly resource: Resource,
    face: Face,
    private readonly order: Order,
  ) {
    this.signature = JSON.stringify([resource.name, face, order]);
  }

  of(row: Row): string {
    const bytes = this.resource.mongoose.mongo.BSON.serialize({ values: sortValuesOf(row, this.order) });
    return Buffer.concat([this.check(bytes), bytes]).toString('base64url');
  }

  valuesIn(cursor: string): unknown[] {
    const all = Buffer.from(cursor, 'base64url');
    const bytes = all.subarray(CHECK_BYTES);
    try {
      const isWhole =
        all.toString('base64url') === cursor && this.check(bytes).equals(all.subarray(0, CHECK_BYTES));
      const values: unknown = isWhole && this.resource.mongoose.mongo.BSON.deserialize(bytes).values;
      if (Array.isArray(values) && values.length === this.order.length) return values;
    } catch {
      // The same answer as for any other damage.
    }
    throw badInput('This cursor is damaged, or belongs to another query or order.');
  }

  private check(bytes: Uint8Array): Buffer {
    return createHash('sha256').update(this.signature).update(bytes).digest().subarray(0, CHECK_BYTES);
  }
}
