import type { Mongoose } from 'mongoose';
import type { Row } from '../../model/resource.js';

export type Bson = Mongoose['mongo']['BSON'];
type DecodeOptions = NonNullable<Parameters<Bson['deserialize']>[1]>;

/** One key of a BSON document, with where its value lies. */
interface Element {
  readonly type: number;
  readonly name: string;
  readonly value: Buffer;
}

const [OBJECT, ARRAY, REGEX] = [3, 4, 11];
/** By BSON type: the bytes of a value beside those that its first four count. */
const COUNTED_SIZES: Readonly<Record<number, number>> = {
  2: 4,
  3: 0,
  4: 0,
  5: 5,
  12: 16,
  13: 4,
  14: 4,
  15: 0,
};
const FIXED_SIZES: Readonly<Record<number, number>> = {
  1: 8,
  7: 12,
  8: 1,
  9: 8,
  16: 4,
  17: 8,
  18: 8,
  19: 16,
};
const REF_KEY = Buffer.from('$ref\0');
const UNCHANGED_TYPES: DecodeOptions = { promoteValues: false, promoteLongs: false, bsonRegExp: true };

/**
 * Decodes a stored document. bson takes any object with `$ref` and `$id` for a database reference, and rewrites it:
 * `$ref: "defs.json"` becomes `$db: "defs"` and `$ref: "json"`. So such a document is taken apart here.
 */
export function decodeRow(bson: Bson, bytes: Buffer, options: DecodeOptions): Row {
  // bson comes first in any case, since it alone checks the bytes.
  const decoded = bson.deserialize(bytes, options) as Row;
  if (!bytes.includes(REF_KEY)) return decoded;
  const asObject = (members: [string, unknown][]): unknown => {
    const object = Object.fromEntries(members);
    const { $ref, $id, $db, ...rest } = object;
    const isReference = members[0]?.[0] === '$ref' && members[1]?.[0] === '$id';
    return isReference && typeof $ref === 'string' && !$ref.includes('.')
      ? new bson.DBRef($ref, $id as never, $db as string | undefined, rest)
      : object;
  };
  return valueOf(bson, { type: OBJECT, name: '', value: bytes }, options, asObject) as Row;
}

/**
 * The value at a path, in a form that encodes to the bytes that it came from. Its objects are maps, since JavaScript
 * would put keys such as "2" and "1" in its own order, and MongoDB would then take the object for another.
 */
export function exactValueAt(bson: Bson, bytes: Buffer, path: string): unknown {
  let element: Element | undefined = { type: OBJECT, name: '', value: bytes };
  for (const step of path.split('.'))
    element =
      element?.type === OBJECT ? elementsOf(element.value).find(({ name }) => name === step) : undefined;
  return element && valueOf(bson, element, UNCHANGED_TYPES, (members) => new Map(members));
}

/** A whole document in that form. */
export function exactDocument(bson: Bson, bytes: Buffer): unknown {
  return valueOf(
    bson,
    { type: OBJECT, name: '', value: bytes },
    UNCHANGED_TYPES,
    (members) => new Map(members),
  );
}

/** The bytes of each value in a document or a list. */
export function membersOf(bytes: Buffer): Buffer[] {
  return elementsOf(bytes).map(({ value }) => value);
}

function valueOf(
  bson: Bson,
  { type, value }: Element,
  options: DecodeOptions,
  asObject: (members: [string, unknown][]) => unknown,
): unknown {
  const decode = (inner: Element): unknown => valueOf(bson, inner, options, asObject);
  if (type === ARRAY) return elementsOf(value).map(decode);
  if (type === OBJECT) return asObject(elementsOf(value).map((inner) => [inner.name, decode(inner)]));
  // bson decodes whole documents only, so the value becomes one, under the key "v".
  const alone = Buffer.concat([Buffer.of(0, 0, 0, 0, type, 'v'.charCodeAt(0), 0), value, Buffer.of(0)]);
  alone.writeInt32LE(alone.length);
  return bson.deserialize(alone, options).v;
}

function elementsOf(document: Buffer): Element[] {
  const elements: Element[] = [];
  const afterText = (from: number): number => document.indexOf(0, from) + 1;
  for (let at = 4; at < document.length - 1;) {
    const type = document.readUInt8(at);
    const start = afterText(at + 1);
    const beside = COUNTED_SIZES[type];
    const end =
      type === REGEX
        ? afterText(afterText(start))
        : start + (beside === undefined ? (FIXED_SIZES[type] ?? 0) : beside + document.readInt32LE(start));
    elements.push({
      type,
      name: document.toString('utf8', at + 1, start - 1),
      value: document.subarray(start, end),
    });
    at = end;
  }
  return elements;
}
