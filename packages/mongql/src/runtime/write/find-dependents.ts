import { isRecord } from '../../config/vocabulary.js';
import { anyLink, targetsOf, type Links } from '../../model/links.js';
import type { DeleteRule, ReferenceType, Resource, Row, Shape } from '../../model/resource.js';
import { chooserPathOf, innermost, shapeIn } from '../../model/traverse.js';
import { idText } from '../../scalars/plain-value.js';
import { apiError, limitExceeded } from '../errors.js';
import { storedForms, textOfId } from '../ids.js';
import { inParts } from '../read/in-parts.js';
import type { Door } from '../request/door.js';
import { IDS_ONLY, asking } from '../store/reads.js';
import { fieldsIn } from '../store/variant-of.js';
import { referencedModel } from './referenced-model.js';

/** The stored ids of some documents, by resource and by their text. */
export type Documents = Map<Resource, Map<string, unknown>>;

/** What a delete takes with it. */
export interface Dependents {
  /** All that is deleted, with what was asked for. */
  readonly doomed: Documents;
  readonly cascaded: readonly (readonly [Resource, id: unknown])[];
  readonly unset: readonly (readonly [Resource, id: unknown])[];
}

/** One place in a stored document that refers to a doomed one. */
export interface Hold {
  /** With the positions in lists. */
  readonly path: string;
  /** Of a list of references, what is left. */
  readonly left: readonly unknown[] | undefined;
}

/** The rules that a delete of a resource's documents sets off, each with the resource that holds it. */
export function rulesOn(target: Resource, links: Links): (readonly [Resource, DeleteRule])[] {
  return links.resources.flatMap((holder) =>
    holder.deleteRules
      .filter(({ field }) => targetsOf(field, links).includes(target))
      .map((rule) => [holder, rule] as const),
  );
}

/** Follows `onDelete` from some documents, before anything is written. Each document is met once, so cycles end. */
export async function findDependents(door: Door, ids: readonly unknown[]): Promise<Dependents> {
  const { resource, doors } = door;
  const most = resource.settings.limits.documents;
  const doomed: Documents = new Map();
  const unset: Documents = new Map();
  const dependents = { doomed, cascaded: [] as [Resource, unknown][], unset: [] as [Resource, unknown][] };
  const tooMany = (): Error =>
    limitExceeded(
      `This delete would change more than ${most} documents. Delete some of those that refer to it first.`,
    );
  const holdersOf = async function* (
    target: Resource,
    among: readonly unknown[],
    kind: string,
  ): AsyncGenerator<[Resource, unknown]> {
    for (const [holder, rule] of rulesOn(target, doors.links).filter(
      ([, { field }]) => field.onDelete === kind,
    )) {
      const { writePolicy, store } = doors.to(holder);
      const { storage } = innermost(rule.field.type) as ReferenceType;
      const paths = [rule.path, chooserPathOf(rule) ?? '_id', holder.shape.discriminatorKey];
      for (const $in of inParts(among.flatMap((id) => storedForms(holder, storage, idText(id))))) {
        const bound = writePolicy.serverBound.and({ [rule.path]: { $in } });
        const { stored } = await store.find(bound, { limit: most + 1 }, asking(IDS_ONLY, { paths }));
        for (const row of stored)
          if (
            holdsIn(holder, rule, row, doomed, doors.links).length > 0 &&
            !doomed.get(holder)?.has(idText(row._id))
          )
            yield [holder, row._id];
        if (stored.length > most) throw tooMany();
      }
    }
  };
  const note = (list: [Resource, unknown][], found: [Resource, unknown]): void => {
    list.push(found);
    if (ids.length + dependents.cascaded.length + dependents.unset.length > most) throw tooMany();
  };

  for (const id of ids) add(doomed, resource, id);
  for (let level: Documents = new Map([[resource, new Map(doomed.get(resource))]]); level.size > 0;) {
    const next: Documents = new Map();
    for (const [target, among] of level)
      for await (const found of holdersOf(target, [...among.values()], 'cascade')) {
        for (const documents of [doomed, next]) add(documents, ...found);
        note(dependents.cascaded, found);
      }
    level = next;
  }
  for (const [target, among] of doomed) {
    // It says nothing of the holder, which the viewer may not be able to read.
    if (!(await holdersOf(target, [...among.values()], 'restrict').next()).done)
      throw apiError(
        'CONFLICT',
        `This ${resource.name} cannot be deleted while other documents depend on it.`,
        [],
      );
    for await (const found of holdersOf(target, [...among.values()], 'unset'))
      if (add(unset, ...found)) note(dependents.unset, found);
  }
  return dependents;
}

/** Where a stored document refers to a doomed one under a rule. */
export function holdsIn(
  { shape: root }: Resource,
  rule: DeleteRule,
  document: Row,
  doomed: Documents,
  links: Links,
): Hold[] {
  const inObject = (
    shape: Shape,
    object: Row,
    [key = '', ...rest]: readonly string[],
    prefix: string,
  ): Hold[] => {
    const field = fieldsIn(shape, object).find((each) => each.key === key);
    const value = object[key];
    const inner = field && shapeIn(field);
    if (!field || value === undefined || value === null) return [];
    const isList = field.type.kind === 'list';
    if (inner)
      return [value]
        .flat()
        .flatMap((item, index) =>
          isRecord(item) ? inObject(inner, item, rest, `${prefix + key}.${isList ? `${index}.` : ''}`) : [],
        );
    if (field !== rule.field) return [];
    const model = referencedModel(innermost(field.type) as ReferenceType, document, object);
    const target = anyLink(model, links)?.resource;
    const isDoomed = (id: unknown): boolean =>
      target !== undefined &&
      id !== null &&
      [idText(id), textOfId(target, id)].some((text) => doomed.get(target)?.has(text));
    const held = [value].flat();
    return held.some(isDoomed)
      ? [{ path: prefix + key, left: isList ? held.filter((id) => !isDoomed(id)) : undefined }]
      : [];
  };
  return inObject(root, document, rule.path.split('.'), '');
}

/** Whether it is new there. */
function add(documents: Documents, resource: Resource, id: unknown): boolean {
  const ids = documents.get(resource) ?? new Map<string, unknown>();
  documents.set(resource, ids);
  return ids.size < ids.set(idText(id), id).size;
}
