import { assertObjectType, assertValidSchema, type GraphQLSchema } from 'graphql';
import mongoose from 'mongoose';
import { answerCalls, peakMegabytes } from '../harness/answer-calls.js';
import { nameAt, pathsAt } from './resources.js';

type Schemas = ReadonlyMap<string, mongoose.Schema>;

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

// A server needs models on either side. Both processes hold them, and neither clock counts them.
async function withMongql(schemas: Schemas): Promise<Timing> {
  const Schemas = Array.from(schemas, ([resource, schema]) => ({ schema, config: { resource } }));
  const timing = await time(
    () => import('mongql'),
    ({ Mongql }) => new Mongql({ Schemas }).generateSchema(),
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

async function generate(side: 'mongql' | 'peer', count: number): Promise<Generated> {
  const schemas = new Map(
    Array.from({ length: count }, (_, index) => [nameAt(index), new mongoose.Schema(pathsAt(index))]),
  );
  const { schema, ...times } = await (side === 'mongql' ? withMongql : withPeer)(schemas);
  const served = Array.from(schemas.keys(), (name, index) => {
    const fields = assertObjectType(
      schema.getType(side === 'mongql' ? `Self${name}Object` : name),
    ).getFields();
    return Object.keys(pathsAt(index)).filter((path) => path in fields);
  });
  return { ...times, megabytes: peakMegabytes(), types: Object.keys(schema.getTypeMap()).length, served };
}

const api = { generate };
export type GenerationApi = typeof api;
answerCalls(api);
