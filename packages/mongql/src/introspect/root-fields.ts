import { generates } from '../config/settings.js';
import { lastSaid, readSwitch } from '../config/switches.js';
import {
  ACTIONS,
  RANGES,
  TARGETS,
  styleOf,
  type Action,
  type Part,
  type Range,
  type Target,
  type View,
} from '../config/vocabulary.js';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import type { MutationField, QueryField, Resource, SubscriptionField } from '../model/resource.js';
import { isGrantedByAuthorize } from '../model/roles.js';
import { compactNames, mutationName, queryName } from '../naming/generated-names.js';
import { hasMiddleware, internalsOf } from './mongoose-internals.js';
import type { Reading } from './reading.js';

const PARTS_OF: Readonly<Record<Range, readonly Part[]>> = {
  all: ['whole', 'nameAndId', 'count'],
  filtered: ['whole', 'nameAndId', 'count'],
  paginated: ['whole', 'nameAndId'],
  id: ['whole', 'nameAndId'],
  cursor: ['whole'],
};

type Basis = Pick<Resource, 'nouns' | 'views' | 'nameField' | 'shape' | 'owner' | 'isViewer' | 'roles'>;
type RootFields = Pick<Resource, 'queries' | 'mutations' | 'subscriptions' | 'wholeViews'>;

/** The root fields that are switched on and possible, under their final names. */
export function rootFieldsOf(resource: Basis, reading: Reading): RootFields {
  const { styles } = reading.settings;
  const wholeViews = resource.views.filter(
    (view) =>
      view === 'self' || RANGES.some((range) => generates(reading.levels, ['query', range, view, 'whole'])),
  );
  const queries = [
    ...(styles.includes('classic') ? classicQueriesOf(resource, reading) : []),
    ...(styles.includes('compact') ? compactQueriesOf(resource, reading) : []),
  ];
  const mutations = mutationsOf(resource, reading).filter(({ face }) => styles.includes(styleOf(face)));
  const subscriptions = subscriptionsOf(resource, queries, reading);
  for (const option of styles.includes('compact') ? [] : (['stats', 'live'] as const))
    if (reading.levels[1][option])
      reading.reporter.error(
        option,
        `"${option}" is part of the compact style. Add 'compact' to the global "styles".`,
      );
  const generated = [...queries, ...mutations, ...subscriptions].map(({ name }) => name);
  for (const name of Object.keys(reading.levels[1].operationNameMapper ?? {})) {
    if (generated.includes(name)) continue;
    reading.reporter.warn(
      `operationNameMapper.${name}`,
      `No such root field is generated, so nothing is renamed.${didYouMean(name, generated)}`,
    );
  }
  const rename = <Root extends { name: string }>(field: Root): Root => {
    const name = reading.settings.operationNames.get(field.name);
    return name === undefined ? field : { ...field, name };
  };
  return {
    queries: queries.map(rename),
    mutations: mutations.map(rename),
    subscriptions: subscriptions.map(rename),
    wholeViews,
  };
}

function classicQueriesOf({ nouns, views, nameField }: Basis, { levels }: Reading): QueryField[] {
  const shortNames = lastSaid(levels, ({ generate }) =>
    typeof generate === 'object' && typeof generate.query === 'object'
      ? generate.query.shortNames
      : undefined,
  );
  const queries: QueryField[] = [];
  for (const range of RANGES) {
    const words = range === 'all' && shortNames !== false ? [range, undefined] : [range];
    for (const view of views) {
      for (const part of PARTS_OF[range]) {
        if (part === 'nameAndId' && !nameField?.views[view]) continue;
        if (!generates(levels, ['query', range, view, part])) continue;
        for (const word of words)
          queries.push({ name: queryName(word, view, nouns, part), range, face: view, views: [view], part });
      }
    }
  }
  return queries;
}

/** Each covers the views in which the switch of its classic twin is on. */
function compactQueriesOf({ nouns, views, isViewer }: Basis, { levels }: Reading): QueryField[] {
  const query = (
    name: string,
    range: QueryField['range'],
    twin: Range,
    part: Part = 'whole',
  ): QueryField[] => {
    const covered = views.filter((view) => generates(levels, ['query', twin, view, part]));
    return covered.length > 0 ? [{ name, range, face: 'compact', views: covered, part }] : [];
  };
  return [
    ...(isViewer ? query(compactNames.viewer, 'viewer', 'id') : []),
    ...query(compactNames.one(nouns), 'key', 'id'),
    ...query(compactNames.many(nouns), 'cursor', 'cursor'),
    ...(lastSaid(levels, ({ stats }) => stats)
      ? query(compactNames.stats(nouns), 'stats', 'filtered', 'count')
      : []),
  ];
}

/** It covers what the compact list does. */
function subscriptionsOf(
  { nouns }: Basis,
  queries: readonly QueryField[],
  { levels, schema, reporter }: Reading,
): SubscriptionField[] {
  const list = queries.find(({ face, range }) => face === 'compact' && range === 'cursor');
  if (!list || !lastSaid(levels, ({ live }) => live)) return [];
  if (!internalsOf(schema).options.timeseries)
    return [{ name: compactNames.changes(nouns), views: list.views }];
  if (levels[1].live)
    reporter.error('live', 'MongoDB has no change stream for a time series. Remove "live".');
  return [];
}

function mutationsOf(resource: Basis, reading: Reading): MutationField[] {
  const { views, owner, roles } = resource;
  const [view] = views;
  if (view === undefined) return [];
  const isAllowed = (action: Action): boolean =>
    roles.some(({ can }) => can.includes(action)) ||
    isGrantedByAuthorize({ owner, roles, settings: reading.settings });
  const fields = ACTIONS.filter(isAllowed).flatMap((action) => {
    const targets = TARGETS.filter((target) => generates(reading.levels, ['mutation', action, target]));
    if (targets.length === 0 || !isPossible(action, resource, reading)) return [];
    if (action === 'delete') {
      warnOfSoftDelete(reading);
      warnOfRemoveMiddleware(reading);
    }
    if (action !== 'create') warnOfTimeSeries(action, reading);
    return targets.flatMap((target) => inBothStyles(resource, action, target, view));
  });
  const has = (action: Action): boolean =>
    fields.some((each) => each.action === action && each.target === 'single');
  const name = compactNames.upsert(resource.nouns);
  const upsert = { name, action: 'create', target: 'single', face: 'compact', isUpsert: true } as const;
  return has('create') && has('update') ? [...fields, upsert] : fields;
}

function inBothStyles(
  { nouns, isViewer }: Basis,
  action: Action,
  target: Target,
  view: View,
): MutationField[] {
  const fields: MutationField[] = [{ name: mutationName(action, target, nouns), action, target, face: view }];
  fields.push({ name: compactNames.mutation(action, target, nouns), action, target, face: 'compact' });
  if (isViewer && action === 'update' && target === 'single')
    fields.push({ name: compactNames.viewerUpdate, action, target, face: 'compact', isOfViewer: true });
  return fields;
}

/** A soft-delete plugin adds a method of its own, and leaves `deleteOne()` as it is. */
function warnOfSoftDelete({ schema, levels, reporter }: Reading): void {
  const method = ['delete', 'softDelete', 'softdelete'].find((name) => name in schema.methods);
  const isChosen = levels.some(({ generate }) => readSwitch(generate, ['mutation', 'delete']) !== undefined);
  if (method === undefined || isChosen) return;
  reporter.warnOfDanger(
    '',
    `The delete mutations remove a document for good, and do not call the schema's ${method}(). Set "generate.mutation.delete" to false and write your own, or to true to accept that.`,
  );
}

function warnOfRemoveMiddleware({ schema, reporter }: Reading): void {
  if (!hasMiddleware(schema, 'remove')) return;
  reporter.warnOfDanger(
    '',
    `The "remove" middleware never runs, since mongoose 7 dropped remove(). Register it as "pre('deleteOne', { document: true, query: false }, ...)", or with "post".`,
  );
}

function warnOfTimeSeries(action: Action, { schema, levels, reporter }: Reading): void {
  const isChosen = levels.some(({ generate }) => readSwitch(generate, ['mutation', action]) !== undefined);
  if (!internalsOf(schema).options.timeseries || isChosen) return;
  reporter.warn(
    '',
    `This is a time series, in which MongoDB 6 cannot ${action} one document, so those mutations fail. Set "generate.mutation.${action}" to false, or to true if your server can.`,
  );
}

function isPossible(
  action: Action,
  { shape, isViewer }: Basis,
  { reporter, schema, types }: Reading,
): boolean {
  if (action === 'delete') return true;
  if (!types.input[action]) return false;
  const { paths } = internalsOf(schema);
  const makesIds = paths._id?.defaultValue !== undefined || shape.key?.newId !== undefined;
  const declaresId = Object.keys(paths).some((path) => path === '_id' || path.startsWith('_id.'));
  if (action === 'create' && (isViewer ? !makesIds : !declaresId)) {
    const reason = isViewer
      ? "a client must not choose a viewer's id"
      : 'mongoose saves no document without an _id';
    reporter.warn(
      '_id',
      `There is no create mutation, since ${reason}. Give _id a default, or set "generate.mutation.create: false".`,
    );
    return false;
  }
  if (!shape.types.input[action]) {
    reporter.warn(
      '',
      `There is no ${action} mutation, since no field is writable. Set "generate.mutation.${action}: false" to say so.`,
    );
  }
  return shape.types.input[action];
}
