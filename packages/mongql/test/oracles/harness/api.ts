import {
  OperationTypeNode,
  OverlappingFieldsCanBeMergedRule,
  getNamedType,
  isInputObjectType,
  parse,
  specifiedRules,
  subscribe,
  validate,
  type GraphQLInputType,
} from 'graphql';
import type mongoose from 'mongoose';
import { Mongql, execute, type MongqlOptions } from '../../../src/index.js';
import { THINGS, VIEWER, idText, storedId, withIds } from '../random/ids.js';
import { isPlain, type Plain } from '../random/plain.js';
import type { Profile } from '../random/roles.js';
import { schemaOf, userSchemaOf } from '../random/schema.js';
import { VALUE_NAMES, printSelection, type Selection } from '../random/selections.js';
import { printStatistic, type Statistic } from '../random/statistics.js';
import type { Traits, View } from '../random/traits.js';
import type { Database } from './database.js';

type Json = ReturnType<typeof JSON.parse>;

/** One request, and its answer as a client receives it. */
export interface Exchange {
  readonly source: string;
  readonly variables: Plain;
  readonly value: Json;
  readonly errors?: { message: string; path?: unknown[]; extensions?: Plain }[];
}

/** Asks for one root field. */
export type Ask = (field: string, args?: Plain, selection?: string) => Promise<Exchange>;

export type Api = Awaited<ReturnType<typeof serveThings>>;

// This one rule would take longer than the requests do.
const RULES = specifiedRules.filter((rule) => rule !== OverlappingFieldsCanBeMergedRule);

/** Leaves out what an input type lacks, so that a write gets further than GraphQL's own check. Ids become keys. */
function fitted(value: unknown, type: GraphQLInputType): unknown {
  const named = getNamedType(type);
  if (Array.isArray(value)) return value.map((item) => fitted(item, named));
  if (typeof value === 'string' && named.name === 'ThingKeyInput') return { id: value };
  if (!isPlain(value) || !isInputObjectType(named)) return value;
  const fields = Object.values(named.getFields()).filter(({ name }) => name in value);
  return Object.fromEntries(fields.map((field) => [field.name, fitted(value[field.name], field.type)]));
}

interface Additions {
  readonly options?: MongqlOptions;
  readonly change?: (schema: mongoose.Schema) => void;
}

/** The API of a schema with these traits. */
export async function serveThings(database: Database, traits: Traits, { options, change }: Additions = {}) {
  const store = database.storeFor(traits);
  const thing = schemaOf(traits, store.collection.collectionName);
  change?.(thing);
  const mongql = new Mongql({
    Schemas: traits.compact ? [thing, userSchemaOf(traits)] : [thing],
    ...(traits.compact && { styles: ['classic', 'compact'] }),
    ...options,
  });
  const schema = await mongql.generateSchema();
  const models = mongql.generateModels(database.fresh());

  const contextOf = (viewer: string | undefined, profile: Profile = {}) => ({
    ...models,
    user: viewer && { id: idText(viewer, traits), ...profile },
  });

  /** An operation on one root field, ready to run. */
  const prepare = (
    name: string,
    args: Plain,
    selection: string,
    viewer: string | undefined,
    profile: Profile,
  ) => {
    const kind = Object.values(OperationTypeNode).find((each) => schema.getRootType(each)?.getFields()[name]);
    if (!kind) throw new Error(`The API has no ${name}.`);
    const field = schema.getRootType(kind)!.getFields()[name]!;
    const given = field.args.filter((arg) => args[arg.name] !== undefined);
    const list = (print: (name: string, type: string) => string) =>
      given.length ? `(${given.map((arg) => print(arg.name, String(arg.type))).join(', ')})` : '';
    const declared = list((arg, type) => `$${arg}: ${type}`);
    const call = name + list((arg) => `${arg}: $${arg}`);
    const source = `${kind}${declared} { ${call} ${selection} }`;
    const values = given.map((arg) => [
      arg.name,
      kind === OperationTypeNode.MUTATION ? fitted(args[arg.name], arg.type) : args[arg.name],
    ]);
    const variables = JSON.parse(JSON.stringify(withIds(Object.fromEntries(values), traits)));

    const document = parse(source, { noLocation: true });
    const [invalid] = validate(schema, document, RULES);
    if (invalid) throw new Error(`${invalid.message}\n${source}`);
    const contextValue = contextOf(viewer, profile);
    const answer = (result: unknown): Pick<Exchange, 'value' | 'errors'> => {
      const { data, errors } = JSON.parse(JSON.stringify(result));
      return { value: data?.[name] ?? null, ...(errors && { errors }) };
    };
    return {
      request: { source, variables },
      run: { schema, document, contextValue, variableValues: variables },
      answer,
    };
  };

  const askAs =
    (viewer: string | undefined, profile: Profile = {}): Ask =>
    async (name, args = {}, selection = '') => {
      const { request, run, answer } = prepare(name, args, selection, viewer, profile);
      return { ...request, ...answer(await execute(run)) };
    };

  const subscribeAs = async (
    viewer: string | undefined,
    profile: Profile = {},
    args: Plain,
    selection: string,
  ) => {
    const { request, run, answer } = prepare('thingChanges', args, selection, viewer, profile);
    const result = await subscribe(run);
    const stream = Symbol.asyncIterator in result ? result : undefined;
    await stream?.next();
    return {
      request,
      errors: stream ? undefined : answer(result).errors,
      close: async () => void (await stream?.return()),
      /** The events after READY, up to the one about this document, or to a RESET or an error. */
      async until(id: string) {
        const events: ReturnType<typeof answer>[] = [];
        while (stream && (events.length === 0 || (events.at(-1)!.value?.id ?? id) !== id))
          events.push(answer((await stream.next()).value));
        return events;
      },
    };
  };

  return {
    ...store,
    schema,
    contextOf,
    askAs,
    subscribeAs,
    hasQuery: (name: string) => name in schema.getQueryType()!.getFields(),
    select: (view: View, selection: Selection = {}) =>
      printSelection(schema, `${view}ThingObject`, withIds(selection, traits)),
    selectCompact: (type: 'Thing' | 'User', selection: Selection = {}) =>
      printSelection(schema, type, withIds(selection, traits)),
    /** All of a thing that no other document has a say in. */
    selectOwnFields: () => printSelection(schema, 'Thing', { fields: VALUE_NAMES }),
    selectStatistic: (statistic: Statistic | undefined) => printStatistic(schema, statistic),
    /** Stores the viewer's own document, which refers to every thing. */
    async loadViewer() {
      const links = THINGS.map((token) => storedId(token, traits));
      await database.users().deleteMany({});
      await database.users().insertOne({ _id: storedId(VIEWER, traits) as never, link: links[0], links });
    },
  };
}
