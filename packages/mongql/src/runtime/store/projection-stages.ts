import { isRecord } from '../../config/vocabulary.js';
import { isInclusive, type Projection } from './projection.js';

const CANDIDATE = 'mongqlCandidate';

/** What a projection of `find` does to a single document, as stages. `$project` knows neither its `$slice` nor its `$elemMatch`. */
export function projectionStages(projection: Projection): object[] {
  const stages: object[] = [];
  const plain: Record<string, unknown> = {};
  for (const [path, value] of Object.entries(projection)) {
    const { $slice, $elemMatch } = isRecord(value) ? value : ({} as Projection);
    const range = [$slice].flat();
    const isSlice = range.every((bound) => typeof bound === 'number');
    if (isSlice) stages.push({ $replaceWith: slicedIn('$$ROOT', path.split('.'), range) });
    else if ($elemMatch) stages.push(...firstMatch(path, $elemMatch));
    if (!isSlice && !$elemMatch) plain[path] = value;
    else if (isInclusive(projection)) plain[path] = 1;
  }
  return Object.keys(plain).length > 0 ? [...stages, { $project: plain }] : stages;
}

/** An object with the list at a path cut down. On the way, a list stands for each of its items. */
function slicedIn(object: string, [key = '', ...rest]: readonly string[], range: unknown[]): object {
  const value = `${object}.${key}`;
  const [ofList, ofOther] =
    rest.length === 0
      ? [{ $slice: [value, ...range] }, value]
      : [{ $map: { input: value, in: slicedIn('$$this', rest, range) } }, slicedIn(value, rest, range)];
  const sliced = { $mergeObjects: [object, { [key]: { $cond: [{ $isArray: value }, ofList, ofOther] } }] };
  return { $cond: [{ $eq: [{ $type: object }, 'object'] }, sliced, object] };
}

/** Tries each item as a list of one, and then an empty list, which stands for no match. */
function firstMatch(key: string, $elemMatch: unknown): object[] {
  const [list, candidate] = [`$${key}`, `$${CANDIDATE}`];
  const items = { $map: { input: { $cond: [{ $isArray: list }, list, []] }, in: ['$$this'] } };
  return [
    { $set: { [CANDIDATE]: { $concatArrays: [items, [[]]] } } },
    { $unwind: candidate },
    { $match: { $or: [{ [CANDIDATE]: { $elemMatch } }, { [CANDIDATE]: { $size: 0 } }] } },
    { $limit: 1 },
    { $set: { [key]: { $cond: [{ $size: candidate }, candidate, '$$REMOVE'] } } },
    { $unset: CANDIDATE },
  ];
}
