import fc from 'fast-check';
import { listOf, record } from '../random/plain.js';

/** One key of a document. Bytes are in hex, since bson itself would write no duplicate key and no broken text. */
export interface Member {
  type: number;
  key: string;
  bytes?: string;
  members?: Member[];
}

const hex = (text: string) => Buffer.from(text).toString('hex');
const int32 = (value: number) => Buffer.from(Int32Array.of(value).buffer).toString('hex');
const bytesOf = (minLength: number, maxLength = minLength) =>
  fc.uint8Array({ minLength, maxLength }).map((bytes) => Buffer.from(bytes).toString('hex'));
const often = <T>(usual: fc.Arbitrary<T>, odd: fc.Arbitrary<T>) =>
  fc.oneof({ weight: 14, arbitrary: usual }, odd);

/** Lone and paired surrogates, overlong forms, beyond Unicode, cut short, Latin-1, and a true replacement character. */
const BROKEN = [
  'eda080',
  'edb080',
  'eda0bdedb880',
  'c080',
  'e080af',
  'f4908080',
  'e282',
  '80',
  'e9',
  'efbfbd',
];
const piece = fc.constantFrom(...['a', ' ', '\0', '\ufeff', 'é', '€', '😀', '\uffff', '\x7f'].map(hex));
// bson reads a text of up to 20 bytes in a way of its own.
const validText = fc.oneof(
  listOf(piece, 0, 4).map((pieces) => pieces.join('')),
  fc.string({ unit: 'binary', maxLength: 30 }).map(hex),
  fc.string({ maxLength: 40, size: 'max' }).map(hex),
);
const text = often(
  validText,
  fc.tuple(validText, fc.constantFrom(...BROKEN, hex('$ref')), validText).map((parts) => parts.join('')),
);
const counted = text.map((bytes) => `${int32(bytes.length / 2 + 1)}${bytes}00`);

// "Aa" and "BB" have one hash, and there are more short keys than the decoder has places for.
const KEYS = [
  '_id',
  'a',
  'ab',
  'Aa',
  'BB',
  'AaAa',
  'BBAa',
  '',
  '0',
  '2',
  '1',
  '-1',
  '01',
  'a.b',
  '.',
  'é',
  'Ã©',
];
const MORE_KEYS = ['constructor', 'toString', 'length', '_bsontype', 'a$', '\ufeffa', '😀', 'k'.repeat(65)];
const key = often(
  fc.oneof(fc.constantFrom(...KEYS, ...MORE_KEYS), fc.stringMatching(/^[a-zA-Z]{1,3}$/)).map(hex),
  fc.constantFrom(...['__proto__', '__proto__', '$ref', '$id', '$db', '$', '$set'].map(hex), ...BROKEN),
);

const int64 = fc.oneof(
  bytesOf(8),
  fc
    .oneof(
      fc.bigInt(-(2n ** 42n), 2n ** 42n),
      fc.constantFrom(
        0n,
        -1n,
        2n ** 31n,
        2n ** 53n + 1n,
        -(2n ** 63n),
        864n * 10n ** 13n,
        -864n * 10n ** 13n - 1n,
      ),
    )
    .map((value) => Buffer.from(BigInt64Array.of(value).buffer).toString('hex')),
);
const double = fc.oneof(
  bytesOf(8),
  fc
    .constantFrom(0, -0, 1, NaN, Infinity)
    .map((value) => Buffer.from(Float64Array.of(value).buffer).toString('hex')),
);
const nothing = fc.constant('');

/** The values of each BSON type, but for documents and lists. */
const COMMON = {
  1: double,
  2: counted,
  7: bytesOf(12),
  8: fc.constantFrom('00', '01'),
  9: int64,
  10: nothing,
  16: bytesOf(4),
};
const RARE = {
  5: fc
    .tuple(fc.constantFrom('00', '03', '04', '09', '80'), fc.oneof(bytesOf(0, 5), bytesOf(16)))
    .map(([subtype, bytes]) => int32(bytes.length / 2) + subtype + bytes),
  6: nothing,
  11: fc.constantFrom('a+\0i\0', '\0\0', '(\0x\0').map(hex),
  12: fc.tuple(counted, bytesOf(12)).map((parts) => parts.join('')),
  13: counted,
  14: counted,
  15: counted.map((code) => `${int32(code.length / 2 + 9)}${code}0500000000`),
  17: int64,
  18: int64,
  19: bytesOf(16),
  127: nothing,
  255: nothing,
};

export const TYPES = [3, 4, ...Object.keys({ ...COMMON, ...RARE }).map(Number)];

const leafOf = (types: Record<number, fc.Arbitrary<string>>) =>
  fc.oneof(
    ...Object.entries(types).map(([type, bytes]) =>
      record<Omit<Member, 'members'>>({ type: fc.constant(Number(type)), key, bytes }),
    ),
  );
const leaf: fc.Arbitrary<Member> = often(leafOf(COMMON), leafOf(RARE));

const reference = fc.constantFrom('posts', 'defs.json').map((name): Member[] => [
  { type: 2, key: hex('$ref'), bytes: `${int32(name.length + 1)}${hex(name)}00` },
  { type: 16, key: hex('$id'), bytes: int32(1) },
]);

function membersOf(depth: number): fc.Arbitrary<Member[]> {
  if (depth === 0) return often(listOf(leaf, 0, 3), reference);
  const container = record<Omit<Member, 'bytes'>>({
    type: fc.constantFrom(3, 4),
    key,
    members: membersOf(depth - 1),
  });
  return listOf(fc.oneof({ weight: 3, arbitrary: leaf }, container), 0, 5);
}

export const members = membersOf(2);

export function encode(document: readonly Member[]): Buffer {
  const body = document.map(({ type, key: name, bytes, members: inner = [] }) =>
    Buffer.concat([
      Buffer.of(type),
      Buffer.from(`${name}00`, 'hex'),
      bytes === undefined ? encode(inner) : Buffer.from(bytes, 'hex'),
    ]),
  );
  const whole = Buffer.concat([Buffer.alloc(4), ...body, Buffer.of(0)]);
  whole.writeInt32LE(whole.length);
  return whole;
}

export interface Damage {
  kind: 'set' | 'add' | 'insert' | 'remove' | 'cut';
  at: number;
  byte: number;
  /** The document's own length and last byte are then put right, so that the damage is met further in. */
  isHidden: boolean;
}

export const damage = record<Damage>({
  kind: fc.constantFrom('set', 'set', 'add', 'add', 'insert', 'remove', 'cut'),
  at: fc.nat(9999),
  byte: fc.oneof(fc.constantFrom(0, 1, 2, 3, 4, 5, 128, 254, 255), fc.nat(255)),
  isHidden: fc.constantFrom(true, true, false),
});

export function damaged(original: Buffer, { kind, at: place, byte, isHidden }: Damage): Buffer {
  const at = place % (original.length || 1);
  const middle = { set: [byte], add: [(original[at] ?? 0) + byte], insert: [byte], remove: [], cut: [] }[
    kind
  ];
  const rest = kind === 'cut' ? original.length : at + Number(kind !== 'insert');
  const bytes = Buffer.concat([original.subarray(0, at), Buffer.from(middle), original.subarray(rest)]);
  if (isHidden && bytes.length >= 5) bytes.fill(0, bytes.length - 1).writeInt32LE(bytes.length);
  return bytes;
}
