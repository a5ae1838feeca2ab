import { assertObjectType, assertValidSchema, type GraphQLSchema } from 'graphql';
import mongoose from 'mongoose';
import { answerCalls, peakMegabytes } from '../harness/answer-calls.js';
import { nameAt, pathsAt } from './resources.js';

type Schemas = ReadonlyMap<string, mongoose.Schema>;

/** mongql in one style alone, or the peer. */
export type Side = 'classic' | 'compact' | 'peer';

/** The compact style has no default for `readers`. `anyone` is the widest, and the classic style's own. */
const OPTIONS = { classic: {}, compact: { styles: ['compact'], readers: 'anyone' } } as const;

interface Timing {
  readonly importMs: number;
  /** With the import. */
  readonly totalMs: number;
  readonly schema: GraphQLSchema;
}

export interface Generated extends Omit<Timing, 'schema'> {
  readonly megabytes: number;
  readonly types: number;
  /** For each resource, the paths that its object type serves. */
  readonly served: string[][];
}

async function time<Library>(
  load: () => Promise<Library>,
  build: (library: Library) => GraphQLSchema | Promise<GraphQLSchema>,
): Promise<Timing> {
  const start = performance.now();
  const library = await load();
  const importMs = performance.now() - start;
  const schema = await build(library);
  assertValidSchema(schema);
  return { importMs, totalMs: performance.now() - start, schema };
}

// A server needs models on every side. Each process holds them, and no clock counts them.
async function withMongql(schemas: Schemas, style: keyof typeof OPTIONS): Promise<Timing> {
  const Schemas = Array.from(schemas, ([resource, schema]) => ({ schema, config: { resource } }));
  const timing = await time(
    () => import('mongql'),
    ({ Mongql }) => new Mongql({ ...OPTIONS[style], Schemas }).generateSchema(),
  );
  for (const [name, schema] of schemas) mongoose.model(name, schema);
  return timing;
}

function withPeer(schemas: Schemas): Promise<Timing> {
  const models = Array.from(schemas, ([name, schema]) => mongoose.model(name, schema));
  return time(
    () => import('./peer.js'),
    ({ composeAll }) => composeAll(models),
  );
}

async function generate(side: Side, count: number): Promise<Generated> {
  const schemas = new Map(
    Array.from({ length: count }, (_, index) => [nameAt(index), new mongoose.Schema(pathsAt(index))]),
  );
  const { schema, ...times } = await (side === 'peer' ? withPeer(schemas) : withMongql(schemas, side));
  const served = Array.from(schemas.keys(), (name, index) => {
    const fields = assertObjectType(
      schema.getType(side === 'classic' ? `Self${name}Object` : name),
    ).getFields();
    return Object.keys(pathsAt(index)).filter((path) => path in fields);
  });
  return { ...times, megabytes: peakMegabytes(), types: Object.keys(schema.getTypeMap()).length, served };
}

const api = { generate };
export type GenerationApi = typeof api;
answerCalls(api);
