interface BsonValue {
  readonly _bsontype?: string;
  /** A BSON binary's subtype; mongoose's own buffers call it `_subtype`. */
  readonly sub_type?: number;
  readonly _subtype?: number;
  readonly buffer: Uint8Array;
  readonly position: number;
  toUUID(): { toString(): string };
  toString(): string;
  valueOf(): unknown;
}

const UUID_SUBTYPE = 4;

/**
 * Unwraps a BSON value into what scalars serialise: exact text for ids, decimals and longs, and a `Buffer` for
 * bytes. Values are told apart by name, since `instanceof` fails across copies of the driver.
 */
export function plainValue(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return typeof value === 'bigint' ? String(value) : value;
  const bson = value as BsonValue;
  switch (bson._bsontype) {
    case 'ObjectId':
    case 'Decimal128':
    case 'Long':
      return bson.toString();
    case 'Double':
    case 'Int32':
      return bson.valueOf();
    case 'Binary':
      return bson.sub_type === UUID_SUBTYPE
        ? bson.toUUID().toString()
        : Buffer.from(bson.buffer.subarray(0, bson.position));
    default:
      return Buffer.isBuffer(value) && bson._subtype === UUID_SUBTYPE ? bson.toUUID().toString() : value;
  }
}

/** A Mixed value as JSON, with BSON values at any depth written as their scalars would be. */
export function jsonValue(stored: unknown): unknown {
  const value = plainValue(stored);
  if (typeof value !== 'object' || value === null) return value;
  if (Buffer.isBuffer(value)) return value.toString('base64');
  if (Array.isArray(value)) return Array.from(value, jsonValue);
  if (value instanceof RegExp) return String(value);
  if (value instanceof Map) return jsonValue(Object.fromEntries(value));
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON === 'function') return jsonValue(toJSON.call(value));
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, jsonValue(member)]));
}

interface ObjectId {
  toHexString(): string;
  equals(other: ObjectId): boolean;
}

export function isObjectId(value: unknown): value is ObjectId {
  return typeof value === 'object' && (value as BsonValue | null)?._bsontype === 'ObjectId';
}

/** An id of any type as the text that clients see. Equal ids give equal text. */
export function idText(id: unknown): string {
  if (isObjectId(id)) return id.toHexString();
  const value = plainValue(id);
  if (typeof value === 'string') return value;
  const json = jsonValue(value);
  return typeof json === 'string' ? json : JSON.stringify(json);
}
