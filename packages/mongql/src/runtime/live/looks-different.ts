import { isDeepStrictEqual } from 'node:util';
import type { Field, Row, Shape } from '../../model/resource.js';
import { canServe, type Sight } from '../../model/sight.js';
import { innermost, localFieldsOf, shapeIn } from '../../model/traverse.js';
import { idText, jsonValue } from '../../scalars/plain-value.js';
import type { Waits } from '../read/batch.js';
import type { LinkLoader } from '../read/link-loader.js';
import { readerOf, type Reader } from '../read/read-value.js';
import { referenceLoader } from '../read/references.js';
import { relationLoader } from '../read/relations.js';
import type { Request } from '../request/request.js';
import { isHydrated, valueAt, type Part } from '../store/documents.js';
import { fieldsIn, variantOf } from '../store/variant-of.js';

/** A document, or an object inside one, as one viewer reads it. */
export interface Seen {
  readonly row: Row;
  readonly sight: Sight;
}

type Pair = readonly [before: Seen, after: Seen];

/** By field, and then by a sight's view and roles. */
const READERS = new WeakMap<Field, Map<string, Reader>>();

/**
 * Whether a viewer can tell two states of a document apart by its generated fields. A write that they cannot see must
 * send them nothing, since an event would tell of it.
 */
export async function looksDifferent(request: Request, shape: Shape, pair: Pair): Promise<boolean> {
  const comparison = new Comparison(request);
  if (comparison.ofObjects(shape, pair)) return true;
  for (const differs of comparison.links) if (await differs()) return true;
  return false;
}

class Comparison {
  /** The references and relations that have changed. That shows only if they lead to something readable, which takes a read. */
  readonly links: (() => Promise<boolean>)[] = [];

  constructor(private readonly request: Request) {}

  ofObjects(shape: Shape, pair: Pair): boolean {
    if (variantOf(shape, pair[0].row) !== variantOf(shape, pair[1].row)) return true;
    return fieldsIn(shape, pair[0].row).some(
      (field) => field.views.compact && this.ofField(shape, field, pair),
    );
  }

  private ofField(shape: Shape, field: Field, pair: Pair): boolean {
    const [before, after] = pair;
    const isServed = ({ sight }: Seen): boolean => canServe(shape, field, sight);
    const isServedAlike = isServed(before) === isServed(after);
    if (isServedAlike && !isServed(before)) return false;
    const follow = this.loaderOf(shape, field);
    if (follow) {
      if (isServedAlike && isDeepStrictEqual(joinedBy(shape, field, before), joinedBy(shape, field, after)))
        return false;
      const targetsOf = async (seen: Seen): Promise<unknown> =>
        isServed(seen) ? idsOf(await followed(follow(), seen.row)) : null;
      this.links.push(
        async () => !isDeepStrictEqual(...(await Promise.all([targetsOf(before), targetsOf(after)]))),
      );
      return false;
    }
    const inner = shapeIn(field);
    // A default such as `Date.now` is another on every read.
    if (!inner && isServedAlike && pair.every(({ row }) => isDefault(row, field))) return false;
    if (!inner && isServedAlike) return valuesDiffer(field, pair);
    const [old, now] = pair.map((seen) => (isServed(seen) ? valueOf(field, seen) : null));
    const differ = (one: unknown, other: unknown): boolean => {
      if (Array.isArray(one) && Array.isArray(other))
        return one.length !== other.length || one.some((item, index) => differ(item, other[index]));
      if (!inner || !one || !other) return !isDeepStrictEqual(one, other);
      return this.ofObjects(inner, [
        { ...before, row: one as Row },
        { ...after, row: other as Row },
      ]);
    };
    return differ(old, now);
  }

  private loaderOf(shape: Shape, field: Field): (() => LinkLoader) | undefined {
    const { request } = this;
    const type = innermost(field.type);
    if (type.kind === 'reference' && type.models.some(request.links))
      return () => referenceLoader(field, type, 'compact', request.links)(request, {}, field);
    if (type.kind !== 'relation') return undefined;
    const link = request.links(type.model);
    const target = link?.resource;
    return target && (() => relationLoader(field, type, shape, 'compact', link, target)(request, {}, field));
  }
}

/** A getter or a virtual may give another value on every read, as a signed URL does. Then what is stored decides. */
function valuesDiffer(field: Field, [before, after]: Pair): boolean {
  // More than once, since one that reads the clock is steady between two ticks.
  for (let tries = 0; tries < 3; tries++) {
    // As JSON, since a value such as mongoose's buffer also holds its document, hidden paths and all.
    const old = valueOf(field, before, jsonValue);
    if (isDeepStrictEqual(old, valueOf(field, after, jsonValue))) return false;
    if (isDeepStrictEqual(old, valueOf(field, before, jsonValue))) return true;
  }
  const stored = ({ row }: Seen): string => idText(valueAt(row, field.declared.local) ?? null);
  return stored(before) !== stored(after);
}

/** A getter or a virtual that throws is served as null. */
function valueOf(
  field: Field,
  { row, sight }: Seen,
  form: (value: unknown) => unknown = (value) => value,
): unknown {
  try {
    return form(cachedReaderOf(field, sight)(row));
  } catch {
    return null;
  }
}

function cachedReaderOf(field: Field, sight: Sight): Reader {
  let readers = READERS.get(field);
  if (!readers) READERS.set(field, (readers = new Map<string, Reader>()));
  const key = sight.roles.length === 0 ? sight.view : `${sight.view} ${sight.roles.join()}`;
  let reader = readers.get(key);
  if (!reader) readers.set(key, (reader = readerOf(field, 'compact', sight)));
  return reader;
}

function isDefault(row: Row, { role, declared }: Field): boolean {
  return role !== 'virtual' && isHydrated(row) && (row as unknown as Part).$isDefault(declared.local);
}

/** What decides where a reference or a relation leads. A `refPath` or a `match` function may go by any other value too. */
function joinedBy(shape: Shape, field: Field, seen: Seen): unknown {
  const type = innermost(field.type);
  if (type.kind !== 'relation')
    return type.kind === 'reference' && type.chooser ? Symbol('any') : idsOf(valueOf(field, seen));
  if (typeof type.match === 'function') return Symbol('any');
  return localFieldsOf(shape, field).length > 0 ? idText(valueAt(seen.row, type.localField) ?? null) : null;
}

async function followed(loader: LinkLoader, parent: Row): Promise<unknown> {
  const waits: Waits = [];
  loader.follow(parent, waits);
  await Promise.all(waits);
  return loader.follow(parent, []);
}

function idsOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(idsOf);
  return value === null || value === undefined ? null : idText((value as Row)._id ?? value);
}
