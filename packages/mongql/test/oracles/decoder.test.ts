import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import mongoose from 'mongoose';
import mongoose8 from 'mongoose8';
import { afterAll, beforeAll, describe, expect, inject, it, vi } from 'vitest';
import type { RowModel } from '../../src/model/resource.js';
import { Commands } from '../../src/runtime/store/commands.js';
import { CommonDecoder } from '../../src/runtime/store/decode-common.js';
import { TYPES, damage, damaged, encode, members, type Damage, type Member } from './decoder/documents.js';
import { TIMEOUT, check, type Tally } from './harness/check.js';
import { formOf } from './harness/form-of.js';
import { listOf, record } from './random/plain.js';

const OPTIONS = {
  defaults: {},
  wrappedValues: { promoteValues: false },
  longs: { promoteLongs: false },
  buffers: { promoteBuffers: true },
  bigInts: { useBigInt64: true },
  patterns: { bsonRegExp: true },
  anyText: { enableUtf8Validation: false },
};
type Setting = keyof typeof OPTIONS;

interface Case {
  setting: Setting;
  document: Member[];
  /** Each list is done to a copy of its own. */
  damages: Damage[][];
}

const setting = fc.constantFrom('defaults', 'defaults', ...(Object.keys(OPTIONS) as Setting[]));
const quickWay = vi.spyOn(CommonDecoder.prototype, 'decode');

function outcomeOf(decode: () => unknown): { value?: unknown; error?: unknown } {
  try {
    return { value: decode() };
  } catch (error) {
    return { error };
  }
}

describe.each([
  ['the newer mongoose', mongoose],
  ['mongoose 8', mongoose8 as unknown as typeof mongoose],
])('the decoder, on the bson of %s', (_name, library) => {
  const { BSON } = library.mongo;
  const connections = new Map<string, mongoose.Connection>();
  const commands = new Map<string, Commands>();
  beforeAll(async () => {
    for (const [name, options] of Object.entries(OPTIONS)) {
      const connection = await library.createConnection(inject('standaloneUri'), options).asPromise();
      const schema = new library.Schema({}, { autoCreate: false, autoIndex: false });
      connections.set(name, connection);
      commands.set(name, new Commands(connection.model('Row', schema) as unknown as RowModel));
    }
  });
  afterAll(() => Promise.all([...connections.values()].map((connection) => connection.close())));

  const hasReference = (value: unknown): boolean =>
    value instanceof BSON.DBRef ||
    (typeof value === 'object' && value !== null && Object.values(value).some(hasReference));

  function compare(bytes: Buffer, name: Setting, tally: Tally) {
    const { enableUtf8Validation: utf8 = true, ...options }: mongoose.ConnectOptions = OPTIONS[name];
    const wanted = outcomeOf(() => BSON.deserialize(bytes, { ...options, validation: { utf8 } }));
    // Rows arrive in the middle of a larger buffer.
    const given = Buffer.concat([Buffer.of(1, 1, 1), bytes, Buffer.alloc(16)]).subarray(3, -16);
    quickWay.mockClear();
    const got = outcomeOf(() => commands.get(name)!.decode([given])[0]);
    const isQuick = quickWay.mock.results[0]?.value !== undefined;
    // No value may go on pointing into the reply, which it would keep in memory.
    if (isQuick) given.fill(7);
    tally('the quick way is taken', isQuick);
    tally('bson throws', 'error' in wanted);

    const finding = (claim: string) => ({
      claim,
      evidence: { name, bytes: bytes.toString('hex'), got, wanted },
    });
    if ('error' in wanted) return 'error' in got ? undefined : finding('What bson refuses was decoded.');
    if ('error' in got) return finding('What bson decodes was refused.');
    // Beyond the quick way, what bson would rewrite as a database reference is kept as it is stored.
    if (!isQuick && bytes.includes('$ref\0') && hasReference(wanted.value)) return undefined;
    return isDeepStrictEqual(formOf(got.value), formOf(wanted.value))
      ? undefined
      : finding('The values differ.');
  }

  it('gives what bson gives', { timeout: TIMEOUT }, () =>
    check({
      cases: record<Omit<Case, 'damages'>>({ setting, document: members }),
      runs: 2000,
      judge({ setting: name, document }, tally) {
        for (const type of TYPES)
          tally(
            `type ${type}`,
            document.some((member) => member.type === type),
          );
        return Promise.resolve(compare(encode(document), name, tally));
      },
      shares: {
        'the quick way is taken': 0.4,
        ...Object.fromEntries(TYPES.map((type) => [`type ${type}`, 0])),
      },
    }),
  );

  it('gives what bson gives of damaged bytes, or throws as it does', { timeout: TIMEOUT }, () =>
    check({
      cases: record<Case>({ setting, document: members, damages: listOf(listOf(damage, 1, 2), 20, 20) }),
      runs: 300,
      judge({ setting: name, document, damages }, tally) {
        const bytes = encode(document);
        const findings = damages.map((each) => compare(each.reduce(damaged, bytes), name, tally));
        return Promise.resolve(findings.find(Boolean));
      },
      shares: { 'the quick way is taken': 0.1, 'bson throws': 0.3 },
    }),
  );

  it.each([99, 100, 101, 102, 200])('decodes objects and lists %d deep', (depth) => {
    let document: Member[] = [];
    for (let level = 0; level < depth; level++)
      document = [{ type: 3 + (level % 2), key: '30', members: document }];
    expect(compare(encode(document), 'defaults', () => undefined)).toBeUndefined();
  });
});
