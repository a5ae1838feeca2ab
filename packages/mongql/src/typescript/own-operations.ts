import {
  GraphQLError,
  isExecutableDefinitionNode,
  Kind,
  Lexer,
  NoUnusedFragmentsRule,
  parse,
  specifiedRules,
  TokenKind,
  validate,
  type ExecutableDefinitionNode,
  type GraphQLSchema,
  type Source,
} from 'graphql';
import { withFragments } from '../ast/fragment-spreads.js';
import type { DocumentIndex } from '../ast/index-document.js';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import { Reporter } from '../diagnostics/reporter.js';

// A fragment that no operation spreads is still exported.
const RULES = specifiedRules.filter((rule) => rule !== NoUnusedFragmentsRule);

/** Parses and validates the user's operations. They may spread each other's fragments and generated ones. */
export function readOwnOperations(
  sources: readonly Source[],
  schema: GraphQLSchema,
  generated: DocumentIndex,
): ExecutableDefinitionNode[] {
  const reporter = new Reporter();
  const report = (error: GraphQLError, hint = ''): void =>
    reporter.error(placeOf(error, sources), error.message + hint);

  const definitions = sources.flatMap((source) => parseOperations(source, report));
  for (const node of definitions) {
    const fault = faultOf(node, schema, generated);
    if (fault) report(new GraphQLError(fault, { nodes: node }));
  }
  reporter.throwOnErrors();

  const complete = withFragments(definitions, (name) => generated.fragments.get(name));
  const known = [...generated.fragments.values(), ...definitions].flatMap((node) =>
    node.kind === Kind.FRAGMENT_DEFINITION ? node.name.value : [],
  );
  for (const error of validate(schema, { kind: Kind.DOCUMENT, definitions: complete }, RULES)) {
    const unknown = /^Unknown fragment "(\w+)"/.exec(error.message)?.[1];
    report(error, unknown === undefined ? '' : didYouMean(unknown, known));
  }
  reporter.throwOnErrors();
  return definitions;
}

function parseOperations(source: Source, report: (error: GraphQLError) => void): ExecutableDefinitionNode[] {
  try {
    if (new Lexer(source).advance().kind === TokenKind.EOF) return [];
    const { definitions } = parse(source);
    const stray = definitions.find((node) => !isExecutableDefinitionNode(node));
    const message = "A client holds only operations and fragments. Move this to a resource's typedefs.";
    if (stray) report(new GraphQLError(message, { nodes: stray }));
    return definitions.filter(isExecutableDefinitionNode);
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    report(error);
    return [];
  }
}

function faultOf(
  node: ExecutableDefinitionNode,
  schema: GraphQLSchema,
  generated: DocumentIndex,
): string | undefined {
  const name = node.name?.value;
  if (name === undefined) return 'An operation is exported by its name, and this one has none. Name it.';
  if (node.kind === Kind.FRAGMENT_DEFINITION) {
    return generated.fragments.has(name)
      ? `A generated fragment is called "${name}". Rename yours.`
      : undefined;
  }
  if (!schema.getRootType(node.operation)) return `The API has no ${node.operation} fields.`;
  return generated.operations.has(name)
    ? `A generated operation is called "${name}". Rename yours.`
    : undefined;
}

/** The last of the error's places that is in the user's files: for a duplicate, the second. */
function placeOf({ nodes, source, locations }: GraphQLError, sources: readonly Source[]): string {
  const place = nodes?.findLast(({ loc }) => loc && sources.includes(loc.source))?.loc;
  if (place) return `${place.source.name}:${place.startToken.line}`;
  return source && locations?.[0] ? `${source.name}:${locations[0].line}` : '';
}
