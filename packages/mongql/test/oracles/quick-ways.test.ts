import fc from 'fast-check';
import mongoose from 'mongoose';
import mongoose8 from 'mongoose8';
import { afterAll, beforeAll, describe, expect, inject, it, vi } from 'vitest';
import { allOf } from '../../src/runtime/conditions.js';
import { copyOf } from '../../src/runtime/copy-of.js';
import { readCursor } from '../../src/runtime/store/read-cursor.js';
import { isoText } from '../../src/scalars/iso-text.js';

it('a date is the text that toISOString gives', () => {
  const nearOurs = { min: new Date('-000002-01-01'), max: new Date('+010002-01-01'), noInvalidDate: true };
  const dates = fc.oneof(fc.date(nearOurs), fc.date({ noInvalidDate: true }));
  fc.assert(
    fc.property(dates, (date) => isoText(date) === date.toISOString()),
    { seed: 1, numRuns: 5000 },
  );
  expect(() => isoText(new Date(NaN))).toThrow(RangeError);
});

it('a key named __proto__ stays a key in joined filters and in copies', () => {
  const odd = JSON.parse('{ "__proto__": { "$eq": 1 } }') as Record<string, unknown>;
  expect(JSON.stringify(allOf({ a: 1 }, odd))).toBe('{"$and":[{"a":1},{"__proto__":{"$eq":1}}]}');
  expect(JSON.stringify(copyOf(odd))).toBe('{"__proto__":{"$eq":1}}');
});

describe.each([
  ['the newer mongoose', mongoose],
  ['mongoose 8', mongoose8 as unknown as typeof mongoose],
])('batches that are cut up, on the driver of %s', (_name, library) => {
  const client = new library.mongo.MongoClient(inject('standaloneUri'));
  const rows = client.db(`batches-${library.version.replaceAll('.', '-')}`).collection('rows');
  const cursorOf = (limit: number, batchSize: number, filter: object = {}) =>
    rows.find<Buffer>(filter, { raw: true, sort: { n: 1 }, limit, batchSize });
  beforeAll(async () => {
    await rows.insertMany(Array.from({ length: 1100 }, (_, n) => ({ n, text: '\0é'.repeat(n % 7) })));
  });
  afterAll(async () => {
    await client.db(rows.dbName).dropDatabase();
    await client.close();
  });

  it.each([
    [1, 2],
    [1100, 1101],
    [25, 10],
    [0, 550],
  ])('are what toArray gives, with a limit of %i and batches of %i', async (limit, batchSize) => {
    const cursor = cursorOf(limit, batchSize);
    const slowWay = vi.spyOn(cursor, 'toArray');
    const hex = (documents: Buffer[]) => documents.map((bytes) => bytes.toString('hex'));
    expect(hex(await readCursor(cursor))).toEqual(hex(await cursorOf(limit, batchSize).toArray()));
    expect(slowWay).not.toHaveBeenCalled();
    expect(cursor.closed).toBe(true);
  });

  it('are none where nothing matches', async () => {
    expect(await readCursor(cursorOf(5, 6, { n: -1 }))).toEqual([]);
  });

  it('are left to a driver that keeps them otherwise, from any batch on', async () => {
    const cursor = cursorOf(25, 10);
    const count = cursor.bufferedCount.bind(cursor);
    vi.spyOn(cursor, 'bufferedCount').mockImplementationOnce(count).mockReturnValueOnce(-1);
    expect(await readCursor(cursor)).toEqual(await cursorOf(25, 10).toArray());
  });

  it('are never a part of the answer, when a later batch fails', async () => {
    const failing = { $expr: { $gt: [{ $divide: [1, { $subtract: [900, '$n'] }] }, -5] } };
    const cursor = rows.find<Buffer>(failing, { raw: true, batchSize: 100 });
    await expect(readCursor(cursor)).rejects.toThrow(/divide by zero/);
    expect(cursor.closed).toBe(true);
  });
});
