import { generates } from '../config/settings.js';
import { lastSaid, readSwitch } from '../config/switches.js';
import { ACTIONS, RANGES, TARGETS, type Action, type Part, type Range } from '../config/vocabulary.js';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import type { MutationField, QueryField, Resource } from '../model/resource.js';
import { mutationName, queryName } from '../naming/generated-names.js';
import { hasMiddleware, internalsOf } from './mongoose-internals.js';
import type { Reading } from './reading.js';

const PARTS_OF: Readonly<Record<Range, readonly Part[]>> = {
  all: ['whole', 'nameAndId', 'count'],
  filtered: ['whole', 'nameAndId', 'count'],
  paginated: ['whole', 'nameAndId'],
  id: ['whole', 'nameAndId'],
  cursor: ['whole'],
};

type Basis = Pick<Resource, 'nouns' | 'views' | 'nameField' | 'shape' | 'owner' | 'isViewer'>;

/** The queries and mutations that are switched on and possible, under their final names. */
export function rootFieldsOf(resource: Basis, reading: Reading): Pick<Resource, 'queries' | 'mutations'> {
  const queries = queriesOf(resource, reading);
  const mutations = mutationsOf(resource, reading);
  const generated = [...queries, ...mutations].map(({ name }) => name);
  for (const name of Object.keys(reading.levels[1].operationNameMapper ?? {})) {
    if (generated.includes(name)) continue;
    reading.reporter.warn(
      `operationNameMapper.${name}`,
      `No such root field is generated, so nothing is renamed.${didYouMean(name, generated)}`,
    );
  }
  const rename = <Root extends { name: string }>(field: Root): Root => ({
    ...field,
    name: reading.settings.operationNames.get(field.name) ?? field.name,
  });
  return { queries: queries.map(rename), mutations: mutations.map(rename) };
}

function queriesOf({ nouns, views, nameField }: Basis, { levels }: Reading): QueryField[] {
  const shortNames = lastSaid(levels, ({ generate }) =>
    typeof generate === 'object' && typeof generate.query === 'object'
      ? generate.query.shortNames
      : undefined,
  );
  return RANGES.flatMap((range) =>
    views.flatMap((view) =>
      PARTS_OF[range]
        .filter((part) => part !== 'nameAndId' || nameField?.views[view])
        .filter((part) => generates(levels, ['query', range, view, part]))
        .flatMap((part) =>
          (range === 'all' && shortNames !== false ? [range, undefined] : [range]).map((word) => ({
            name: queryName(word, view, nouns, part),
            range,
            view,
            part,
          })),
        ),
    ),
  );
}

function mutationsOf(resource: Basis, reading: Reading): MutationField[] {
  const [view] = resource.views;
  if (view === undefined || (!resource.owner && !reading.settings.authorize)) return [];
  const { can = ACTIONS } = (resource.owner && reading.settings.roles.get('owner')) ?? {};
  return ACTIONS.filter((action) => can.includes(action)).flatMap((action) => {
    const targets = TARGETS.filter((target) => generates(reading.levels, ['mutation', action, target]));
    if (targets.length === 0 || !isPossible(action, resource, reading)) return [];
    if (action === 'delete') warnOfSoftDelete(reading);
    if (action === 'delete') warnOfRemoveMiddleware(reading);
    if (action !== 'create') warnOfTimeSeries(action, reading);
    return targets.map((target) => ({
      name: mutationName(action, target, resource.nouns),
      action,
      target,
      view,
    }));
  });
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
