import { isRecord } from '../../config/vocabulary.js';
import type { Row } from '../../model/resource.js';
import { STORED, isHydrated, valueAt, valueAtSteps, type Part } from './documents.js';

interface NestedAccessor {
  readonly $__isNested?: boolean;
  readonly $__parent?: Row;
  readonly $__: { readonly nestedPath?: string };
}

/**
 * What a hydrated parent held at a key before middleware or a resolver populated it, or `undefined` if none did. A
 * populated document has passed no access rule, so only its id may be served.
 */
export function beforePopulation(parent: Row, key: string): unknown {
  let [part, path] = ownerOf(parent, key);
  const own = part.$__.populated?.[path];
  let isPopulated = own !== undefined || isPopulatedIn(part, path);
  const start = { part, path };
  for (
    let above = part.$isSubdocument && part.$parent();
    above;
    above = part.$isSubdocument && part.$parent()
  ) {
    [part, path] = [above, part.$__pathRelativeToParent(path)];
    isPopulated ||= isPopulatedIn(part, path);
  }
  if (!isPopulated) return undefined;
  // Population leaves out the ids that it did not find, and middleware may have changed the path on purpose.
  const stored = (part as unknown as Row)[STORED];
  const asStored = stored ? valueAtSteps(stored, path.split('.')) : undefined;
  if (asStored !== undefined && asStored !== null && !part.$isModified(path))
    // JSON is shared with the stored row, and a resolver populates it in place.
    return populatedBelow(part, path).reduce(withIdsAt, asStored);
  const held = valueAtSteps(start.part, start.path.split('.'));
  if (!(held instanceof Map)) return own?.value ?? idsOf(held);
  // Populating a map counts as a change to it, and mongoose notes its ids without their keys.
  const ids = Array.from(held as Map<string, unknown>, ([name, each]) => [
    name,
    (Object(asStored) as Row)[name] ?? idsOf(each),
  ]);
  return Object.fromEntries(ids);
}

/** mongoose cannot undo the population of a map: saving the document would then overwrite its ids. */
export function hasPopulatedMap(document: Row): boolean {
  const root = document as unknown as Part;
  return [root, ...root.$getAllSubdocs()].some((part) =>
    Object.keys(part.$__.populated ?? {}).some(
      (path) =>
        path.includes('$*') ||
        [valueAt(part as unknown as Row, path)].flat(Infinity).some((held) => held instanceof Map),
    ),
  );
}

/** The id in a reference, even where middleware or a user's resolver has populated it. */
export function referencedId(value: unknown): unknown {
  const isPopulated =
    typeof value === 'object' && value !== null && !('_bsontype' in value) && '_id' in value;
  return isPopulated ? value._id : value;
}

/** The ids in a value, out of any lists. */
export function idsIn(value: unknown): unknown[] {
  if (Array.isArray(value)) return Array.from(value, idsIn).flat();
  const id = referencedId(value);
  return id === undefined || id === null ? [] : [id];
}

/** The document or subdocument that stores a key, with the path from there. */
function ownerOf(parent: Row, key: string): [Part, string] {
  const { $__isNested, $__parent, $__ } = parent as unknown as NestedAccessor;
  if (!$__isNested || !$__parent) return [parent as unknown as Part, key];
  return [ownerOf($__parent, key)[0], `${$__.nestedPath}.${key}`];
}

function isPopulatedIn(part: Part, path: string): boolean {
  return part.$__.populated !== undefined && populatedBelow(part, path).length > 0;
}

/** The steps from a path to each populated one at or below it. Those name no list positions, and `$*` for a map's key. */
function populatedBelow({ $__: { populated } }: Part, path: string): string[][] {
  const stepsOf = (dotted: string): string[] => dotted.split('.').filter((step) => !/^\d+$/.test(step));
  const steps = stepsOf(path);
  return Object.keys(populated ?? {})
    .map(stepsOf)
    .filter((named) => steps.every((step, index) => named[index] === step || named[index] === '$*'))
    .map((named) => named.slice(steps.length));
}

function withIdsAt(value: unknown, steps: readonly string[]): unknown {
  if (Array.isArray(value)) return Array.from(value, (item) => withIdsAt(item, steps));
  const [step, ...rest] = steps;
  if (step === undefined) return referencedId(value);
  if (!isRecord(value)) return value;
  const isNamed = (key: string): boolean => step === key || step === '$*';
  return Object.fromEntries(
    Object.entries(value).map(([key, each]) => [key, isNamed(key) ? withIdsAt(each, rest) : each]),
  );
}

function idsOf(value: unknown): unknown {
  if (Array.isArray(value)) return Array.from(value, idsOf);
  if (value instanceof Map) return idsOf(Object.fromEntries(value));
  if (typeof value === 'object' && value !== null && isHydrated(value)) return referencedId(value);
  if (!isRecord(value)) return value;
  return '_id' in value
    ? value._id
    : Object.fromEntries(Object.entries(value).map(([key, each]) => [key, idsOf(each)]));
}
