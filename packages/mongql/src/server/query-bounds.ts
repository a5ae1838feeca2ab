import {
  GraphQLError,
  isExecutableDefinitionNode,
  Kind,
  type DocumentNode,
  type parse,
  type ParseOptions,
  type SelectionNode,
  type SelectionSetNode,
  type validate,
} from 'graphql';
import type { Plugin } from 'graphql-yoga';
import type { Bounds } from './bounds.js';

/** The size of a selection with its fragments written out. */
interface Size {
  readonly depth: number;
  readonly selections: number;
}

const nothing: Size = { depth: 0, selections: 0 };

function measurer(document: DocumentNode): (selectionSet: SelectionSetNode) => Size {
  const definitions = document.definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
  const fragments = new Map(definitions.map((node) => [node.name.value, node.selectionSet]));
  const known = new Map<SelectionSetNode, Size>();

  function measureSelection(node: SelectionNode): Size {
    const below = node.kind === Kind.FRAGMENT_SPREAD ? fragments.get(node.name.value) : node.selectionSet;
    const { depth, selections } = below ? measure(below) : nothing;
    if (node.kind !== Kind.FIELD) return { depth, selections: selections + 1 };
    // Introspection is deep by nature, reads no data, and has a depth rule of its own in graphql-js.
    return { depth: node.name.value.startsWith('__') ? 1 : depth + 1, selections: selections + 1 };
  }

  function measure(selectionSet: SelectionSetNode): Size {
    let size = known.get(selectionSet);
    if (size) return size;
    // A cycle of fragments ends here, and validation then reports it.
    known.set(selectionSet, nothing);
    size = selectionSet.selections.map(measureSelection).reduce((sum, next) => ({
      depth: Math.max(sum.depth, next.depth),
      selections: sum.selections + next.selections,
    }));
    known.set(selectionSet, size);
    return size;
  }

  return measure;
}

/** The fields and fragment spreads of all operations, with their fragments written out. */
export function selectionsIn(document: DocumentNode): number {
  const measure = measurer(document);
  return document.definitions
    .filter((node) => node.kind === Kind.OPERATION_DEFINITION)
    .reduce((sum, { selectionSet }) => sum + measure(selectionSet).selections, 0);
}

function excessOf(document: DocumentNode, bounds: Bounds): GraphQLError | undefined {
  const measure = measurer(document);
  for (const definition of document.definitions.filter(isExecutableDefinitionNode)) {
    const { depth, selections } = measure(definition.selectionSet);
    const tooDeep = definition.kind === Kind.OPERATION_DEFINITION && depth > bounds.depth;
    if (!tooDeep && selections <= bounds.selections) continue;
    const message = tooDeep
      ? `The query is ${depth} levels deep, and the limit is ${bounds.depth}.`
      : `The query selects more than ${bounds.selections} fields and fragments.`;
    return new GraphQLError(message, { nodes: definition, extensions: { code: 'LIMIT_EXCEEDED' } });
  }
  return undefined;
}

/** Refuses a query that is too long, deep or wide, before validation, whose cost grows with its square. */
export function useQueryBounds(bounds: Bounds): Plugin {
  return {
    onParse({ parseFn, setParseFn }): void {
      setParseFn((source: string, options?: ParseOptions) =>
        (parseFn as typeof parse)(source, { ...options, maxTokens: bounds.tokens }),
      );
    },
    onValidate({ validateFn, setValidationFn }): void {
      setValidationFn((...[schema, document, ...rest]: Parameters<typeof validate>) => {
        const excess = excessOf(document, bounds);
        return excess ? [excess] : (validateFn as typeof validate)(schema, document, ...rest);
      });
    },
  };
}
