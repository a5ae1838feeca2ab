import {
  execute,
  getOperationAST,
  GraphQLError,
  type DocumentNode,
  type ExecutionArgs,
  type ExecutionResult,
  type OperationDefinitionNode,
} from 'graphql';
import { compileQuery, isCompiledQuery, type CompiledQuery } from 'graphql-jit';
import type { Plugin } from 'graphql-yoga';
import { BoundedCache } from './bounded-cache.js';
import { bytesHeldBy } from './document-cache.js';
import { compiledFields, isCompilable } from './is-compilable.js';

const maxCompiledBytes = 64_000_000;
const bytesPerCompiledField = 6500;

function compile(
  { schema, document }: ExecutionArgs,
  operation: OperationDefinitionNode,
): CompiledQuery | null {
  if (!isCompilable(schema, document, operation)) return null;
  const compiled = compileQuery(schema, document, operation.name?.value);
  return isCompiledQuery(compiled) ? compiled : null;
}

// graphql-jit takes an omitted variable inside an input object for null, which means something else.
function hasEveryVariable({ variableValues }: ExecutionArgs, operation: OperationDefinitionNode): boolean {
  const definitions = operation.variableDefinitions ?? [];
  return definitions.every(({ variable }) => variableValues?.[variable.name.value] != null);
}

// Yoga works an error's locations out from its positions, which the errors of graphql-jit lack.
function withPositions(error: GraphQLError, { loc }: DocumentNode): GraphQLError {
  const { message, path, originalError, locations = [] } = error;
  const positions: number[] = [];
  for (
    let token = loc?.startToken ?? null;
    token && positions.length < locations.length;
    token = token.next
  ) {
    const { line, column, start } = token;
    if (locations.some((at) => at.line === line && at.column === column)) positions.push(start);
  }
  return new GraphQLError(message, { source: loc?.source, positions, path, originalError });
}

/** Runs a query as code compiled by graphql-jit from its second use on. All else runs on graphql-js. */
export function useCompiledQueries(): Plugin {
  const seen = new WeakSet<OperationDefinitionNode>();
  // Code that has lost its place is not made again, or a full cache would cost a compilation for each request.
  const tried = new WeakSet<OperationDefinitionNode>();
  const compiled = new BoundedCache<OperationDefinitionNode, CompiledQuery>(maxCompiledBytes);

  function compiledFor(args: ExecutionArgs): CompiledQuery | null | undefined {
    const { schema, document, operationName } = args;
    const operation = getOperationAST(document, operationName);
    if (!operation || !hasEveryVariable(args, operation)) return null;
    if (tried.has(operation)) return compiled.get(operation);
    if (!seen.has(operation)) {
      seen.add(operation);
      return null;
    }
    tried.add(operation);
    const query = compile(args, operation);
    if (query) {
      const codeBytes = bytesPerCompiledField * compiledFields(schema, document, operation);
      compiled.set(operation, query, codeBytes + bytesHeldBy(document));
    }
    return query;
  }

  async function run(args: ExecutionArgs): Promise<ExecutionResult> {
    const query = compiledFor(args)?.query;
    // Unlike Yoga's own executor, graphql-js keeps fields in the order that was asked for, as graphql-jit does.
    if (!query) return execute(args);
    const result = await query(args.rootValue, args.contextValue, args.variableValues);
    if (!result.errors) return result;
    return { ...result, errors: result.errors.map((error) => withPositions(error, args.document)) };
  }

  return {
    onExecute({ executeFn, setExecuteFn }): void {
      setExecuteFn(async (args: ExecutionArgs) => {
        const result = await run(args);
        // Without data the request was wrong and nothing ran. Yoga's executor gives that its HTTP status.
        return 'data' in result ? result : (executeFn as typeof execute)(args);
      });
    },
  };
}
