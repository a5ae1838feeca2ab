import type { Field, FieldType, LeafType, Resource, Row, Shape } from '../../model/resource.js';
import { canRead } from '../../model/sight.js';
import { innermost, shapeIn } from '../../model/traverse.js';
import { variantMember } from '../../naming/generated-names.js';
import { idText, plainValue } from '../../scalars/plain-value.js';
import { apiError, invalidAt } from '../errors.js';
import { castId } from '../ids.js';
import { callOn, plainCopyOf, valueAt } from '../store/documents.js';
import { variantOf } from '../store/variant-of.js';
import { addDecimals } from './add-decimals.js';
import type { Admitted } from './admit-stored.js';
import type { Edit } from './change.js';
import { inputOf } from './input-of.js';
import { storedValue, type Data } from './stored-input.js';

/** What an edit makes of a document as it was read. */
export interface Outcome {
  readonly steps: readonly string[];
  /** As the classic style would give it. */
  readonly value: unknown;
  /** The part of that which the client gave, each item in its place. */
  readonly given?: unknown;
  /** Changes a list where it stands, so that no setter meets its other items again. It says whether it could. */
  readonly inPlace?: () => boolean;
}

export function outcomeOf(edit: Edit, { loaded, permit }: Admitted, resource: Resource): Outcome {
  const { steps, field, fields, operation, operand } = edit;
  const path = steps.join('.');
  // Whether an edit succeeds tells of the value that it started from.
  if (!fields.every((each) => canRead(each, permit.sight)))
    throw apiError(
      'FORBIDDEN',
      `You may not edit ${path} on this ${resource.name}, since you cannot read it.`,
      [{ path, message: 'You may not read this.' }],
    );
  const stored = fields.map(({ key }) => key).join('.');
  refuseOtherVariant(resource.shape, loaded.document, edit, 0);
  loaded.refuseEditOfMask(stored, path);
  if (loaded.isUnreadable(stored)) throw wouldLose(path);
  loaded.relyOn(stored);
  if (field.type.kind !== 'list') {
    const current = callOn(loaded.document, 'get', stored);
    return {
      steps,
      value: sumOf(field, current === undefined ? field.fallback?.() : current, operand, path),
    };
  }
  const items = [valueAt(plainCopyOf(loaded.document), stored) ?? []].flat();
  const asStored = valueAt(loaded.stored, stored) ?? items;
  if ([asStored].flat().length !== items.length) throw wouldLose(path);
  const key = shapeIn(field)?.key;
  if (key) {
    const value = itemsById(edit, key, items as (Row | null)[], path);
    return { steps, value, given: value };
  }

  const { item } = field.type;
  const given = (operand as unknown[]).map((value, index) => ({
    value,
    text: textOf(item, value, `${path}.${index}`),
  }));
  const named = new Set(given.map(({ text }) => text));
  const keeps = items.map((held) => operation !== 'remove' || !named.has(idText(held ?? null)));
  const present = new Set(items.map((held) => idText(held ?? null)));
  const isNew = (text: string | undefined): boolean =>
    text === undefined || present.size < present.add(text).size;
  const added = operation === 'add' ? given.filter(({ text }) => isNew(text)).map(({ value }) => value) : [];
  const kept = items.filter((_, index) => keeps[index]);
  return {
    steps,
    value: [...kept.map((held) => inputOf(item, held)), ...added],
    given: [...kept.map(() => undefined), ...added],
    inPlace: () =>
      loaded.changeList(
        stored,
        keeps,
        added.map((value, index) => storedValue(item, value, `${path}.${index}`)),
      ),
  };
}

/** In `data`, naming another variant replaces an embedded object. An edit only changes what is there. */
function refuseOtherVariant(
  shape: Shape,
  object: unknown,
  { steps, fields }: Pick<Edit, 'steps' | 'fields'>,
  step: number,
): void {
  const [field, ...rest] = fields;
  if (!field || typeof object !== 'object' || object === null) return;
  const variant = shape.variants.find(({ name }) => variantMember(name) === steps[step]);
  if (variant && variant !== variantOf(shape, object as Row))
    throw invalidAt(
      steps.slice(0, step + 1).join('.'),
      'This is stored as another variant, which an edit cannot change.',
    );
  const inner = shapeIn(field);
  const next = step + (variant ? 2 : 1);
  if (inner) refuseOtherVariant(inner, valueAt(object as Row, field.key), { steps, fields: rest }, next);
}

function wouldLose(path: string): Error {
  return apiError(
    'CONFLICT',
    `The stored ${path} does not fit its type, and an edit would lose it. Set it in "data".`,
    [{ path, message: 'The stored value cannot be edited.' }],
  );
}

function sumOf({ type }: Field, current: unknown, amount: unknown, path: string): unknown {
  const instance = 'storage' in type ? type.storage.instance : '';
  const [start, step] = [plainValue(current ?? 0), plainValue(amount)].map(String) as [string, string];
  if (instance !== 'BigInt' && instance !== 'Decimal128') {
    const sum = Number(start) + Number(step);
    if (Number.isFinite(sum)) return sum;
  } else {
    const sum = addDecimals(start, step);
    if (sum !== undefined && instance === 'Decimal128') return sum;
    // A sum past 64 bits would wrap around.
    if (sum !== undefined && /^-?\d+$/.test(sum) && BigInt.asIntN(64, BigInt(sum)) === BigInt(sum))
      return BigInt(sum);
  }
  throw invalidAt(path, 'The result does not fit the type of this field.');
}

/** What tells a value from the others of its list, after its setters. Embedded items are all different. */
function textOf(type: FieldType, value: unknown, path: string): string | undefined {
  const leaf = innermost(type);
  if (!('storage' in leaf)) return undefined;
  const stored = storedValue(type, value, path);
  try {
    return idText(leaf.storage.castForQuery(stored) ?? null);
  } catch {
    // It is in no list then, and adding it fails as any other value that does not fit.
    return idText(stored);
  }
}

/** An item that is named by its id alone stays as it is. */
function itemsById(
  { operation, operand }: Edit,
  key: Field,
  items: readonly (Row | null)[],
  path: string,
): unknown[] {
  const ids = items.map((item) => item && idText(item._id ?? null));
  const named = (id: string | null): Data | null => (id === null ? null : { [key.name]: id });
  if (operation === 'add') return [...ids.map(named), ...(operand as unknown[])];
  if (operation === 'remove') {
    const { storage } = key.type as LeafType;
    const removed = new Set((operand as string[]).flatMap((id) => [id, idText(castId(storage, id) ?? id)]));
    return ids.filter((id) => id === null || !removed.has(id)).map(named);
  }
  const held = new Set(ids);
  const updates = new Map<string | null, Data>();
  for (const [index, update] of (operand as Data[]).entries()) {
    const id = idText(update[key.name] ?? '');
    if (!held.has(id)) throw invalidAt(`${path}.${index}.${key.name}`, 'The list has no item with this id.');
    if (updates.size === updates.set(id, update).size)
      throw invalidAt(`${path}.${index}.${key.name}`, 'This id is given twice.');
  }
  return ids.map((id) => updates.get(id) ?? named(id));
}
