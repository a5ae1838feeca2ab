import { hasSubscribers } from 'node:diagnostics_channel';
import {
  Kind,
  OperationTypeNode,
  assertValidSchema,
  execute as executeAnything,
  getOperationAST,
  getVariableValues,
  type DocumentNode,
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import type { Operation } from './plan.js';
import { Attempt } from './quick/attempt.js';
import { isPlainDocument } from './quick/plain-document.js';
import { programFor } from './quick/program.js';
import { runtimeOf, type Runtime } from './runtime.js';

/** A query that may take the quick way, with what never changes about it. */
interface Candidate extends Pick<GraphQLResolveInfo, 'operation' | 'fragments'> {
  readonly runtime: Runtime;
}

/** Arguments by which a server has a say in how graphql-js works. */
const HOOKS = ['fieldResolver', 'typeResolver', 'abortSignal', 'hooks'];
const TRACES = ['execute', 'resolve'].map((step) => `tracing:graphql:${step}:start`);

/** Each lives as long as its document and its schema do. */
const candidates = new WeakMap<
  GraphQLSchema,
  WeakMap<OperationDefinitionNode, [DocumentNode, Candidate | undefined]>
>();

/**
 * graphql-js's `execute`, only faster. A query made of generated fields is shaped by a plan that is kept with its
 * document. All else goes to graphql-js, and so does a query that meets an error, with nothing read twice.
 */
export function execute(args: ExecutionArgs): ExecutionResult | Promise<ExecutionResult> {
  const candidate = candidateOf(args);
  const operation = candidate && withVariables(args, candidate);
  const program = operation && programFor(candidate.runtime, operation);
  if (!program) return executeAnything(args);
  const attempt = new Attempt(operation, args.contextValue);
  return attempt
    .run(program)
    .then((data) => (data ? { data } : executeAnything({ ...args, rootValue: attempt.work })));
}

function candidateOf(args: ExecutionArgs): Candidate | undefined {
  const { schema, document, operationName } = args as Partial<ExecutionArgs>;
  if (!schema || !document || HOOKS.some((name) => Reflect.get(args, name)) || TRACES.some(hasSubscribers))
    return undefined;
  const operation = getOperationAST(document, operationName);
  if (operation?.operation !== OperationTypeNode.QUERY) return undefined;
  assertValidSchema(schema);
  let known = candidates.get(schema);
  if (!known) candidates.set(schema, (known = new WeakMap()));
  let entry = known.get(operation);
  if (entry?.[0] !== document)
    known.set(operation, (entry = [document, examine(schema, document, operation)]));
  return entry[1];
}

function examine(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
): Candidate | undefined {
  const runtime = runtimeOf(schema);
  if (!runtime || !isPlainDocument(document)) return undefined;
  const fragments = Object.create(null) as GraphQLResolveInfo['fragments'];
  for (const node of document.definitions)
    if (node.kind === Kind.FRAGMENT_DEFINITION) fragments[node.name.value] = node;
  return { runtime, operation, fragments };
}

/** Nothing where the variables are wrong, which graphql-js then says in its own words. */
function withVariables(
  { schema, variableValues: given }: ExecutionArgs,
  { operation, fragments }: Candidate,
): Operation | undefined {
  if (typeof (given ?? {}) !== 'object') return undefined;
  const result = getVariableValues(schema, operation.variableDefinitions ?? [], given ?? {}, {
    maxErrors: 1,
  });
  // Each version of graphql-js has its own name for them.
  const { coerced, variableValues = coerced } = result as Partial<
    Record<'coerced' | 'variableValues', Operation['variableValues']>
  >;
  return variableValues && { schema, operation, fragments, variableValues };
}
