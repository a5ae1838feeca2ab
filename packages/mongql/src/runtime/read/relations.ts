import { isDeepStrictEqual } from 'node:util';
import type { Filter } from '../../config/options.js';
import type { View } from '../../config/vocabulary.js';
import { relationViews, type Link } from '../../model/links.js';
import type { Field, RelationType, Resource, Row, Shape } from '../../model/resource.js';
import { fieldsAlong, listDepth } from '../../model/traverse.js';
import { idText } from '../../scalars/plain-value.js';
import { EVERYTHING, allOf } from '../conditions.js';
import { isDatabaseError, withoutDriverText } from '../database-errors.js';
import { badInput } from '../errors.js';
import { compileConditions } from '../filter/client-conditions.js';
import { compileOrder } from '../filter/compile-order.js';
import type { Request } from '../request/request.js';
import { isHydrated, valueAt } from '../store/documents.js';
import { beforePopulation, idsIn } from '../store/population.js';
import { Batch } from './batch.js';
import { countRelated } from './count-related.js';
import { viewsThrough, type Arguments, type Follower, type FollowerFactory } from './follower.js';
import type { Join } from './join.js';
import { loadRelated } from './load-related.js';
import { atLeast, pageSize } from './page-size.js';

type ByParent = Batch<readonly unknown[], unknown>;

/** What one parent asks of which batch. */
interface Question {
  readonly batch: ByParent;
  readonly text: string;
  readonly values: readonly unknown[];
}

/** Follows a populate virtual, for all parents together. */
export function relationFollower(
  field: Field,
  type: RelationType,
  shape: Shape,
  view: View,
  link: Link,
  target: Resource,
): FollowerFactory {
  const foreignFields = fieldsAlong(target.shape, type.foreignField) ?? [];
  const possible = relationViews(type, target).filter((each) => !isWithheld(foreignFields, each));
  const offered = viewsThrough(link, view, type.result === 'count').filter((each) => possible.includes(each));
  // The only local field that is no path is mongoose's virtual `id`.
  const localFields = fieldsAlong(shape, type.localField);
  const localField = localFields ? type.localField : '_id';
  const localDefault = localFields?.length === 1 ? localFields[0]?.fallback : undefined;
  const hasNoValues = isWithheld(localFields ?? [], view);
  const isFromList = localFields?.some((each) => listDepth(each.type) > 0) ?? false;
  const ofVariant = link.variant
    ? { [target.shape.discriminatorKey]: { $eq: link.variant.value } }
    : EVERYTHING;

  const joinOf = (request: Request, args: Arguments): Join => {
    const views = request.doorTo(target).policy.entitled(offered);
    // Documents come in any of these views, so a client may name only what all of them have.
    const readable = views.length > 0 ? views : target.views;
    return {
      request,
      type,
      target,
      views,
      filter: allOf(ofVariant, compileConditions(args, target, readable)),
      order: compileOrder(args, target, readable, type.sort),
      followsList: type.sort.length === 0 && !(typeof args.sort === 'string' && /[^\s,]/.test(args.sort)),
      isFromList,
      skip: atLeast(0, 'skip', args.skip) ?? type.skip ?? 0,
      limit:
        type.result === 'one' ? 1 : (pageSize('limit', args.limit, target.settings.limits) ?? type.limit),
    };
  };
  const followerOf = (join: Join): Follower => {
    const batchOf = batchesFor(join, field);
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
    const last = request.remember(offered, 'places', () => new Map<object, [Arguments, Follower]>());
    const known = last.get(place);
    if (known && isDeepStrictEqual(known[0], args)) return known[1];
    const join = joinOf(request, args);
    const follower = request.remember(offered, idText(args), () => followerOf(join));
    last.set(place, [args, follower]);
    return follower;
  };
}

/** A join by a credential would tell who holds the same one. */
function isWithheld(fields: readonly Field[], view: View): boolean {
  return fields.some(({ withheldFrom }) => withheldFrom?.includes(view));
}

/** Parents for which the virtual's `match` gives the same filter share a batch. */
function batchesFor(join: Join, field: Field): (parent: Row) => ByParent {
  const { request, target, type } = join;
  const fetch = type.result === 'count' ? countRelated : loadRelated;
  const batches = new Map<string, ByParent>();
  const batchFor = (match: Filter | undefined): ByParent => {
    const text = match ? idText(match) : '';
    let batch = batches.get(text);
    if (!batch) {
      const filter = allOf(match ? request.doorTo(target).store.cast(match) : EVERYTHING, join.filter);
      batches.set(text, (batch = new Batch((parents) => fetch({ ...join, filter }, parents))));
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
        `"${field.name}" cannot be read, since its "match" has a value that does not fit ${target.name}.`,
      );
      throw Object.assign(refusal, { cause: error });
    }
  };
}
