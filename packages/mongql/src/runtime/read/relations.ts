import { isDeepStrictEqual } from 'node:util';
import type { Filter } from '../../config/options.js';
import { styleOf, type Face } from '../../config/vocabulary.js';
import type { Link } from '../../model/links.js';
import { isWithheld } from '../../model/querying.js';
import type { Field, RelationType, Resource, Row, Shape } from '../../model/resource.js';
import { fieldsAlong, listDepth } from '../../model/traverse.js';
import { idText } from '../../scalars/plain-value.js';
import { EVERYTHING, allOf, ofVariant } from '../conditions.js';
import { isDatabaseError, rethrowMasked, withoutDriverText } from '../database-errors.js';
import { badInput } from '../errors.js';
import { checkConditionSize } from '../filter/client-conditions.js';
import { compileOrder } from '../filter/compile-order.js';
import { narrowedTo } from '../policy/reach.js';
import type { Request } from '../request/request.js';
import { isHydrated, valueAt } from '../store/documents.js';
import { beforePopulation, idsIn } from '../store/population.js';
import { Batch } from './batch.js';
import { countRelated } from './count-related.js';
import { viewsThrough, type Arguments, type LinkLoader, type LinkLoaderFactory } from './link-loader.js';
import type { Join } from './join.js';
import { Lens } from './lens.js';
import { reachOfRelation } from './link-reach.js';
import { loadRelated } from './load-related.js';
import { atLeast, pageSize } from './page-size.js';
import { resolveConditions } from './resolve-conditions.js';

type ByParent = Batch<readonly unknown[], unknown>;

/** What one parent asks of which batch. */
interface Question {
  readonly batch: ByParent;
  readonly text: string;
  readonly values: readonly unknown[];
}

/** Follows a populate virtual, for all parents together. */
export function relationLoader(
  field: Field,
  type: RelationType,
  shape: Shape,
  face: Face,
  link: Link,
  target: Resource,
): LinkLoaderFactory {
  const { views: possible, roles } = reachOfRelation(type, target);
  const offered = viewsThrough(link, face, type.result === 'count').filter((each) => possible.includes(each));
  // The only local field that is no path is mongoose's virtual `id`.
  const localFields = fieldsAlong(shape, type.localField);
  const localField = localFields ? type.localField : '_id';
  const localDefault = localFields?.length === 1 ? localFields[0]?.fallback : undefined;
  const hasNoValues = localFields?.some((each) => isWithheld(each, face)) ?? false;
  const isFromList = localFields?.some((each) => listDepth(each.type) > 0) ?? false;

  const joinOf = async (request: Request, args: Arguments): Promise<Join> => {
    const door = request.doorTo(target);
    const views = door.policy.entitled(offered);
    const reach = narrowedTo({ views, roles }, args.as as string | null | undefined);
    // Classic documents come in any of these views, so a client may name only what all of them have.
    const faces = face === 'compact' ? [face] : views.length > 0 ? views : target.views;
    const clearance = await (await Lens.open(request, door, reach)).clearance(faces);
    const hasOrder =
      (typeof args.sort === 'string' && /[^\s,]/.test(args.sort)) ||
      (Array.isArray(args.orderBy) && args.orderBy.length > 0);
    return {
      request,
      type,
      target,
      reach,
      style: styleOf(face),
      filter: allOf(ofVariant(link), await resolveConditions(request, target, args, clearance)),
      order: compileOrder(args, target, clearance, type.sort),
      followsList: type.sort.length === 0 && !hasOrder,
      isFromList,
      skip: atLeast(0, 'skip', args.skip) ?? type.skip ?? 0,
      limit:
        type.result === 'one' ? 1 : (pageSize('limit', args.limit, target.settings.limits) ?? type.limit),
    };
  };
  const loaderOf = (request: Request, args: Arguments): LinkLoader => {
    let join: Promise<Join> | undefined;
    const joined = (): Promise<Join> => (join ??= joinOf(request, args).catch(rethrowMasked));
    const batchOf = batchesFor(request, target, field.name, type, joined);
    const questionOf = (parent: Row): Question => {
      const local =
        (isHydrated(parent) ? beforePopulation(parent, localField) : undefined) ??
        valueAt(parent, localField);
      const values = hasNoValues ? [] : idsIn(local === undefined ? localDefault?.() : local);
      const text = values.length === 1 ? `=${idText(values[0])}` : idText(values);
      return { batch: batchOf(parent), text, values };
    };
    // A parent is followed several times, and a `match` or a default that reads the clock would differ each time.
    const asked = new Map<Row, Question>();
    return {
      follow(parent, waits) {
        let question = asked.get(parent);
        if (!question) asked.set(parent, (question = questionOf(parent)));
        return question.batch.get(question.text, question.values, waits);
      },
    };
  };

  return (request, args, place) => {
    // A filter may be very large, so it is not looked into again for each parent.
    const last = request.remember(offered, 'places', () => new Map<object, [Arguments, LinkLoader]>());
    const known = last.get(place);
    if (known && isDeepStrictEqual(known[0], args)) return known[1];
    checkConditionSize(args, target.settings.limits);
    const loader = request.remember(offered, idText(args), () => loaderOf(request, args));
    last.set(place, [args, loader]);
    return loader;
  };
}

/** Parents for which the virtual's `match` gives the same filter share a batch. */
function batchesFor(
  request: Request,
  target: Resource,
  name: string,
  type: RelationType,
  joined: () => Promise<Join>,
): (parent: Row) => ByParent {
  const fetch = type.result === 'count' ? countRelated : loadRelated;
  const batches = new Map<string, ByParent>();
  const batchFor = (match: Filter | undefined): ByParent => {
    const text = match ? idText(match) : '';
    let batch = batches.get(text);
    if (!batch) {
      const matching = match ? request.doorTo(target).store.cast(match) : EVERYTHING;
      batch = new Batch(async (parents) => {
        const join = await joined();
        return fetch({ ...join, filter: allOf(matching, join.filter) }, parents);
      });
      batches.set(text, batch);
    }
    return batch;
  };
  const { match } = type;
  let shared: ByParent | undefined;
  return (parent) => {
    try {
      return typeof match === 'function'
        ? batchFor(match.call(parent, parent))
        : (shared ??= batchFor(match));
    } catch (error) {
      if (!isDatabaseError(error) || error.name !== 'CastError') throw withoutDriverText(error);
      const refusal = badInput(
        `"${name}" cannot be read, since its "match" has a value that does not fit ${target.name}.`,
      );
      throw Object.assign(refusal, { cause: error });
    }
  };
}
