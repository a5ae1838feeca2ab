import { isRecord } from '../../config/vocabulary.js';
import { isOrdered } from '../../model/querying.js';
import type { Resource } from '../../model/resource.js';
import type { Clearance } from '../../model/sight.js';
import { badInput } from '../errors.js';
import type { Order } from '../store/join-stages.js';
import { resolvePath } from './resolve-path.js';

export interface ClientOrder {
  /** Field names, with `-` for descending: `"-age,name"`. */
  readonly sort?: string | null | undefined;
  /** A value of the view's `orderBy` argument. */
  readonly orderBy?: readonly unknown[] | null | undefined;
}

/** MongoDB sorts by 32 keys at most, and the last is `_id`. */
const MAX_KEYS = 31;

/** A client's order over stored paths, or `fallback` when it gave none. It ends on `_id`, so it is total. */
export function compileOrder(
  { sort, orderBy }: ClientOrder,
  { shape }: Resource,
  clearance: Clearance,
  fallback: Order = [],
): Order {
  const named: Order = [
    ...(sort?.match(/[^\s,]+/g) ?? []).map(
      (word) => [word.replace(/^[-+]/, ''), word.startsWith('-') ? -1 : 1] as const,
    ),
    ...(orderBy ?? []).map((item) => orderKeyOf(item, '')),
  ];
  if (named.length > MAX_KEYS) throw badInput(`An order may have ${MAX_KEYS} fields at most.`);
  const stored = named.map(([path, direction]) => {
    const {
      stored: storedPath,
      type,
      isPlural,
      guards,
    } = resolvePath({ kind: 'object', shape }, path, clearance);
    if (isPlural || guards.length > 0 || !isOrdered(type))
      throw badInput(`"${path}" has no single value to sort by.`);
    return [storedPath, direction] as const;
  });
  const order = new Map<string, 1 | -1>();
  for (const [path, direction] of [...(stored.length > 0 ? stored : fallback), ['_id', 1] as const]) {
    if (!order.has(path) && !order.has('_id')) order.set(path, direction);
  }
  return [...order];
}

/** GraphQL does not keep the order of an object's members, so two in one item would sort in an order nobody chose. */
function orderKeyOf(item: unknown, path: string): Order[number] {
  if (item === 'ASC' || item === 'DESC') return [path, item === 'ASC' ? 1 : -1];
  const [member, second] = isRecord(item) ? Object.entries(item) : [];
  if (!member || second)
    throw badInput('Each item of "orderBy" names one field, as in [{ age: DESC }, { name: ASC }].');
  return orderKeyOf(member[1], path ? `${path}.${member[0]}` : member[0]);
}
