import type { Link } from '../../model/links.js';
import type { Row } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { limitExceeded } from '../errors.js';
import { kindOf, textOfId } from '../ids.js';
import type { Bound } from '../policy/bound.js';
import type { Door } from '../request/door.js';
import type { Request } from '../request/request.js';
import type { GroupKey, Grouping } from '../store/group-stages.js';
import { isList } from '../store/stat-values.js';
import { readableAmong } from './readable-among.js';

interface Found {
  /** A reference's has its `targets`. */
  readonly keys: readonly GroupKey[];
  readonly rows: readonly Row[];
}

/** So many groups are read whole, in the hope that no target is hidden. */
const MOST_AT_ONCE = 10_000;

/**
 * The groups of a statistic, and `limit` at most. A target that the viewer cannot read is missing, or its group would tell
 * which documents share it.
 */
export async function readGroups(
  request: Request,
  door: Door,
  bound: Bound,
  grouping: Grouping,
  limit: number,
): Promise<Found> {
  const { budget } = request;
  let found = await readIfAllReadable(request, door, bound, grouping, limit);
  if (!found) {
    const keys = await Promise.all(
      grouping.keys.map((key) => withReadableTargets(request, door, bound, key)),
    );
    const rows = await budget.inTurn(() =>
      door.store.summaries.findGroups(bound, { ...grouping, keys }, limit),
    );
    found = { keys, rows };
  }
  budget.count('loaded', found.rows.length, door.resource);
  return found;
}

/** One pass over the documents. It gives nothing where a target turns out to be missing, since groups must then be joined. */
async function readIfAllReadable(
  request: Request,
  door: Door,
  bound: Bound,
  grouping: Grouping,
  limit: number,
): Promise<Found | undefined> {
  const { budget } = request;
  const references = grouping.keys.filter((key) => linkOf(request, key));
  if (references.length === 0 || references.some((key) => isList(key) || !holdsObjectIds(key)))
    return undefined;
  const all = await budget.inTurn(() => door.store.summaries.findGroups(bound, grouping, MOST_AT_ONCE + 1));
  if (all.length > MOST_AT_ONCE) return undefined;
  const keys = [...grouping.keys];
  const rows = all.slice(0, limit).map((row) => ({ ...row }));
  for (const [index, key] of grouping.keys.entries()) {
    const link = linkOf(request, key);
    const target = link?.resource;
    if (!target) continue;
    const name = `key${index}`;
    const held = all.map((row) => row[name]).filter((id) => id !== null);
    if (held.some((id) => kindOf(id) !== 'objectId')) return undefined;
    const distinct = new Set(held.map(idText)).size;
    if (distinct > target.settings.limits.related) return undefined;
    const readable = await budget.inTurn(() => readableAmong(request.doorTo(target), link, held));
    if (!held.every((id) => readable.has(textOfId(target, id)))) return undefined;
    budget.passOver(distinct, target);
    keys[index] = { ...key, targets: { ids: rows.map((row) => row[name]), held: [], hasText: false } };
    for (const [position, row] of rows.entries()) row[name] &&= position;
  }
  return { keys, rows };
}

/** A first pass over the documents, for the ids that they hold. */
async function withReadableTargets(
  request: Request,
  door: Door,
  bound: Bound,
  key: GroupKey,
): Promise<GroupKey> {
  const link = linkOf(request, key);
  const target = link?.resource;
  if (!target) return key;
  const { budget } = request;
  const { related } = target.settings.limits;
  const held = await budget.inTurn(() => door.store.summaries.findHeld(bound, key, related));
  if (!held)
    throw limitExceeded(
      `"${key.fields.at(-1)?.name}" refers to more than ${related} documents. Narrow the statistics with "where".`,
    );
  budget.passOver(held.length, target);
  const values = held.map(({ value }) => value);
  const readable = await budget.inTurn(() => readableAmong(request.doorTo(target), link, values));
  const found = held
    .map((each) => ({ ...each, text: textOfId(target, each.value) }))
    .filter(({ text }) => readable.has(text));
  // In the order that one pass gives, whichever of them are stored as text.
  if (holdsObjectIds(key)) found.sort((a, b) => Number(a.text > b.text) - Number(a.text < b.text));
  // One target may be held in several forms, such as an ObjectId and its text.
  const positions = new Map<string, number>();
  const ids: unknown[] = [];
  const forms = found.map(({ form, value, text }) => {
    const position = positions.get(text) ?? ids.push(value) - 1;
    positions.set(text, position);
    return [form, position] as const;
  });
  return {
    ...key,
    targets: { ids, held: forms, hasText: values.some((value) => typeof value === 'string') },
  };
}

function linkOf({ links }: Request, { leaf }: GroupKey): Link | undefined {
  return leaf.kind === 'reference' ? links(leaf.models[0] ?? '') : undefined;
}

function holdsObjectIds({ leaf }: GroupKey): boolean {
  return leaf.storage.instance === 'ObjectId';
}
