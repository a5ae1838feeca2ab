import { execute, parse, validate, type ExecutionResult } from 'graphql';
import mongoose from 'mongoose';
import { Mongql } from 'mongql';
import { answerCalls } from '../harness/answer-calls.js';
import { costOf, type Cost } from './cost.js';
import { postSchema, VIEWER } from './post.js';
import { WORKLOADS, type Workload } from './workloads.js';

export interface Sample extends Cost {
  /** `served`, or the code of the first error. */
  readonly outcome: string;
}

type Models = ReturnType<Mongql['generateModels']>;

const [uri, position] = process.argv.slice(2) as [string, string];
const workload = WORKLOADS[Number(position)] as Workload;
const mongql = new Mongql({ Schemas: [postSchema()] });
const schema = await mongql.generateSchema();
const connection = await mongoose.createConnection(uri).asPromise();
const modelsBySize = new Map<number, Models>();

/** Each size has a database of its own. It is filled once, and again for each mutation. */
async function modelsFor(size: number, source: string): Promise<Models> {
  const known = modelsBySize.get(size);
  if (known && !source.startsWith('mutation')) return known;
  const [invalid] = validate(schema, parse(source));
  if (invalid) throw invalid;
  const database = connection.useDb(`growth-${position}-${size}`);
  const models = known ?? mongql.generateModels(database);
  modelsBySize.set(size, models);
  await Promise.all(Object.values(models).map((model) => model.init()));
  await database.collection('posts').deleteMany({});
  await database.collection('posts').insertMany(workload.stored(size));
  return models;
}

function scalarsIn(value: unknown): number {
  if (value === null) return 0;
  if (typeof value !== 'object') return 1;
  return Object.values(value).reduce((sum: number, member) => sum + scalarsIn(member), 0);
}

/** A short answer would be cheap at any size, so it does not count as served. */
function outcomeOf({ data, errors }: ExecutionResult, size: number): string {
  const code = errors?.[0]?.extensions.code;
  if (errors) return typeof code === 'string' ? code : 'an error';
  const [found, expected] = [scalarsIn(data), workload.scalars(size)];
  return found === expected ? 'served' : `${found} values of ${expected}`;
}

/** One request, from a newly parsed document to the response's text. */
async function sample(size: number): Promise<Sample> {
  const source = workload.source(size);
  const contextValue = { ...(await modelsFor(size, source)), user: { id: VIEWER } };
  const [document, variableValues] = [parse(source), workload.variables?.(size)];
  const [result, cost] = await costOf(async () => {
    const response = await execute({ schema, document, variableValues, contextValue });
    JSON.stringify(response);
    return response;
  });
  return { ...cost, outcome: outcomeOf(result, size) };
}

const api = { sample };
export type GrowthApi = typeof api;
answerCalls(api);
