import type { GraphQLResolveInfo } from 'graphql';
import type { Row, Shape } from '../../model/resource.js';
import { MEASURES, fieldsFor, isDate, type StatUse } from '../../model/statistics.js';
import { idText, plainValue } from '../../scalars/plain-value.js';
import { rethrowMasked } from '../database-errors.js';
import type { Waits } from '../read/batch.js';
import { leafConverter } from '../read/read-value.js';
import { referenceLoader } from '../read/references.js';
import { Statistics, type AskedFigure, type GroupArguments, type Groups } from '../read/statistics.js';
import { ViewReader } from '../read/view-reader.js';
import type { Figure, GroupKey } from '../store/group-stages.js';
import type { GraphqlRequest } from './request.js';
import type { Resolver } from './resolver.js';
import type { RootRead } from './root-read.js';
import type { Selection } from './selection.js';

type ReadGroups = (args: GroupArguments, info: GraphQLResolveInfo) => Promise<Row[]>;

/** A field or an embedded object that a query selects under one use, by the names that lead to it. */
interface Selected {
  readonly use: StatUse;
  readonly names: readonly string[];
  readonly isObject: boolean;
}

const GROUPS = Symbol('groups');

/** The figures that are selected take one read, and each `groups` another. */
export async function readStats({ request, resource, query, args, info }: RootRead): Promise<Row> {
  const statistics = new Statistics(request, await ViewReader.open(request, resource, query, args));
  const read = async (
    at: GraphQLResolveInfo,
    find: (asked: AskedFigure[]) => Promise<Groups>,
  ): Promise<Row[]> => {
    const selection = request.plan.selectionUnder(at);
    const selected = [...MEASURES, 'key' as const].flatMap((use) =>
      selectedIn(use, resource.shape, [selection], use, []),
    );
    const asked = selected.flatMap(({ use, names, isObject }): AskedFigure[] =>
      use === 'key' || isObject ? [] : [[use, names]],
    );
    const groups = await find(asked).catch(rethrowMasked);
    request.budget.count('served', groups.rows.length * selection.repeats, resource);
    return objectsOf(request, groups, selected);
  };
  const root = request.plan.selectionUnder(info);
  const hasTotals = ['count', ...MEASURES].some((member) => root.under(member).length > 0);
  const [totals] = hasTotals ? await read(info, (asked) => statistics.totals(asked)) : [];
  const groups: ReadGroups = (given, at) => read(at, (asked) => statistics.groups(given, asked));
  return { ...totals, [GROUPS]: groups };
}

/** A user's resolver in place of the query gives the groups themselves. */
export const groupsResolver: Resolver = (parent, args, _context, info) =>
  (parent[GROUPS] as ReadGroups | undefined)?.(args as object as GroupArguments, info) ?? parent.groups;

function selectedIn(
  use: StatUse,
  shape: Shape | undefined,
  above: readonly Selection[],
  member: string,
  names: readonly string[],
): Selected[] {
  const selections = above.flatMap((selection) => selection.under(member));
  if (selections.length === 0) return [];
  const below = (shape ? fieldsFor(use, shape) : []).flatMap(({ name, type }) =>
    selectedIn(use, type.kind === 'object' ? type.shape : undefined, selections, name, [...names, name]),
  );
  return [{ use, names, isObject: shape !== undefined }, ...below];
}

async function objectsOf(
  request: GraphqlRequest,
  { keys, figures, rows }: Groups,
  selected: readonly Selected[],
): Promise<Row[]> {
  const objects = rows.map(({ count }): Row => ({ count: Number(count) }));
  for (const { use, names, isObject } of selected) {
    const isIt = ({ fields }: GroupKey | Figure): boolean =>
      fields.map(({ name }) => name).join() === names.join();
    const index =
      use === 'key' ? keys.findIndex(isIt) : figures.findIndex((each) => each.measure === use && isIt(each));
    const [key, figure] = use === 'key' ? [keys[index]] : [undefined, figures[index]];
    const stored = rows.map((row) => row[`${key ? 'key' : 'figure'}${index}`] ?? null);
    const values = key
      ? await servedKeys(request, key, stored)
      : figure && stored.map((value) => servedFigure(figure, value));
    const [last = use, ...outer] = [use, ...names].reverse();
    for (const [at, object] of objects.entries()) {
      const holder = outer.reduceRight((parent, name) => parent[name] as Row, object);
      holder[last] = isObject ? Object.create(null) : (values?.[at] ?? null);
    }
  }
  return objects;
}

function servedFigure({ measure, leaf }: Figure, value: unknown): unknown {
  const isTotal = measure === 'sum' || measure === 'avg';
  return isTotal || leaf.kind === 'reference' ? plainValue(value) : leafConverter(leaf)(value, true);
}

async function servedKeys(
  request: GraphqlRequest,
  { fields, leaf, targets }: GroupKey,
  values: readonly unknown[],
): Promise<readonly unknown[]> {
  if (isDate(leaf)) return values;
  if (leaf.kind !== 'reference') return values.map((value) => leafConverter(leaf)(value, true));
  const field = fields.at(-1);
  if (!targets || !field) return values.map((id) => (id === null ? null : idText(id)));
  const loader = referenceLoader(
    { ...field, type: leaf },
    leaf,
    'compact',
    request.links,
  )(request, {}, field);
  const waits: Waits = [];
  const ids = values.map((position) => (position === null ? null : targets.ids[Number(position)]));
  const follow = (): unknown[] => ids.map((id) => loader.follow({ [field.key]: id }, waits));
  follow();
  await Promise.all(waits);
  return follow();
}
