import type { Mongoose } from 'mongoose';
import type { Row } from '../../model/resource.js';

type ObjectIdClass = Mongoose['mongo']['ObjectId'];

const [DOUBLE, TEXT, OBJECT, ARRAY, OBJECT_ID, BOOLEAN, DATE, NULL, INT32] = [1, 2, 3, 4, 7, 8, 9, 10, 16];
const DOLLAR = '$'.charCodeAt(0);
const MOST_DEPTH = 100;
/** Keys by a hash of their bytes. Rows repeat their keys, and a key that is not made anew need not be hashed anew. */
const knownKeys = Array<string>(2048).fill('');

/**
 * Decodes documents that hold nothing but the common types, to what bson gives with its default options, in about half
 * the time. It gives up on all else, damage included, and bson then has the last word.
 */
export class CommonDecoder {
  private readonly takesOffset: boolean;

  constructor(private readonly ObjectId: ObjectIdClass) {
    this.takesOffset = ObjectId.length > 1;
  }

  decode(bytes: Buffer): Row | undefined {
    if (bytes.length < 5 || int32At(bytes, 0) !== bytes.length) return undefined;
    return this.container(bytes, 0, bytes.length, {}, 0) as Row | undefined;
  }

  private container(
    bytes: Buffer,
    start: number,
    end: number,
    into: Row | unknown[],
    depth: number,
  ): unknown {
    const last = end - 1;
    if (depth > MOST_DEPTH || bytes[last] !== 0) return undefined;
    const isList = Array.isArray(into);
    let at = start + 4;
    while (at < last) {
      const type = bytes[at++];
      const keyStart = at;
      let hash = 0;
      for (let byte = bytes[at]; byte; byte = bytes[++at]) hash = (hash * 31 + byte) | 0;
      const keyEnd = at++;
      let value: unknown;
      if (type === TEXT || type === OBJECT || type === ARRAY) {
        const size = int32At(bytes, at);
        const next = at + size + (type === TEXT ? 4 : 0);
        if (next > last || next < at + 5) return undefined;
        value =
          type === TEXT
            ? textOf(bytes, at + 4, next - 1)
            : this.container(bytes, at, next, type === ARRAY ? [] : {}, depth + 1);
        at = next;
      } else {
        const size = sizeOf(type);
        if (at + size > last) return undefined;
        value = this.fixed(bytes, type, at);
        at += size;
      }
      if (value === undefined) return undefined;
      if (isList) into.push(value);
      else {
        const key = keyOf(bytes, keyStart, keyEnd, hash);
        if (key === undefined) return undefined;
        into[key] = value;
      }
    }
    return into;
  }

  private fixed(bytes: Buffer, type: number | undefined, at: number): unknown {
    switch (type) {
      case OBJECT_ID:
        return this.takesOffset
          ? new (this.ObjectId as new (bytes: Buffer, offset: number) => unknown)(bytes, at)
          : new this.ObjectId(Buffer.copyBytesFrom(bytes, at, 12));
      case INT32:
        return int32At(bytes, at);
      case DOUBLE:
        return bytes.readDoubleLE(at);
      case DATE:
        return new Date(int32At(bytes, at + 4) * 2 ** 32 + (int32At(bytes, at) >>> 0));
      case BOOLEAN:
        return bytes[at] === 1 ? true : bytes[at] === 0 ? false : undefined;
      case NULL:
        return null;
      default:
        return undefined;
    }
  }
}

function sizeOf(type: number | undefined): number {
  return type === OBJECT_ID
    ? 12
    : type === DOUBLE || type === DATE
      ? 8
      : type === INT32
        ? 4
        : type === BOOLEAN
          ? 1
          : 0;
}

function int32At(bytes: Buffer, at: number): number {
  return (
    (bytes[at] ?? 0) |
    ((bytes[at + 1] ?? 0) << 8) |
    ((bytes[at + 2] ?? 0) << 16) |
    ((bytes[at + 3] ?? 0) << 24)
  );
}

/** Bytes that are not UTF-8 give the replacement character, and bson decides what becomes of those. */
function textOf(bytes: Buffer, start: number, end: number): string | undefined {
  const text = bytes.toString('utf8', start, end);
  return bytes[end] === 0 && !text.includes('\ufffd') ? text : undefined;
}

/** Nothing for a key that means more than its text: `$ref` to bson, and `__proto__` to JavaScript. */
function keyOf(bytes: Buffer, start: number, end: number, hash: number): string | undefined {
  const slot = hash & (knownKeys.length - 1);
  const known = knownKeys[slot] ?? '';
  let same = 0;
  while (same < known.length && known.charCodeAt(same) === bytes[start + same]) same++;
  if (same === known.length && same === end - start) return known;
  const key = textOf(bytes, start, end);
  if (key === undefined || bytes[start] === DOLLAR || key === '__proto__') return undefined;
  // Only in ASCII is a character one byte.
  if (key.length === end - start && key.length <= 64) knownKeys[slot] = key;
  return key;
}
