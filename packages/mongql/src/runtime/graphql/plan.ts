import {
  Kind,
  getNamedType,
  isAbstractType,
  isInterfaceType,
  isObjectType,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLNamedType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  type SelectionSetNode,
} from 'graphql';
import { recordOf } from '../../config/vocabulary.js';
import type { Resource } from '../../model/resource.js';
import { topKey } from '../../model/traverse.js';
import { WHOLE_DOCUMENTS, type Fetch } from '../store/store.js';
import { Selection, type Source } from './selection.js';
import type { TypeIndex } from './type-index.js';

interface Needs {
  keys: Set<string> | undefined;
  hydrate: boolean;
}

/**
 * What one parsed operation asks of each resource, anywhere in it and whatever its variables. Since a resource has
 * one projection for the whole operation, a document that was loaded once serves every place that refers to it.
 */
export class Plan {
  private readonly source: Source;
  private readonly needs = new Map<Resource, Needs>();
  private readonly fetches = new Map<Resource, Fetch>();
  private readonly selections = new Map<FieldNode | undefined, Selection>();
  private readonly usedFragments = new Map<string, FragmentDefinitionNode>();

  constructor(
    private readonly index: TypeIndex,
    { schema, fragments, operation }: GraphQLResolveInfo,
  ) {
    this.source = { schema, fragments };
    this.visit(operation.selectionSet, schema.getRootType(operation.operation) ?? undefined);
  }

  /** One operation's node may be put in two documents, or run against two schemas. */
  holdsFor({ schema, fragments }: GraphQLResolveInfo): boolean {
    if (schema !== this.source.schema) return false;
    for (const [name, fragment] of this.usedFragments) if (fragments[name] !== fragment) return false;
    return true;
  }

  /** How to read a resource's documents, with the top of these stored paths as well. */
  fetchFor(resource: Resource, paths: readonly string[] = []): Fetch {
    let fetch = this.fetches.get(resource);
    if (!fetch) {
      const { keys, hydrate } = this.needsOf(resource);
      fetch = keys ? { projection: recordOf([...keys], () => 1), hydrate } : { ...WHOLE_DOCUMENTS, hydrate };
      this.fetches.set(resource, fetch);
    }
    if (!fetch.projection || paths.length === 0) return fetch;
    return { ...fetch, projection: { ...fetch.projection, ...recordOf(paths.map(topKey), () => 1) } };
  }

  selectionOf({ fieldNodes }: GraphQLResolveInfo): Selection {
    let selection = this.selections.get(fieldNodes[0]);
    // A field of a fragment is merged with other fields at each place where the fragment is spread.
    if (!selection?.isOf(fieldNodes)) {
      selection = new Selection(this.source, fieldNodes);
      this.selections.set(fieldNodes[0], selection);
    }
    return selection;
  }

  private visit({ selections }: SelectionSetNode, parent: GraphQLNamedType | undefined): void {
    const { schema, fragments } = this.source;
    for (const node of selections) {
      if (node.kind === Kind.FIELD) {
        if (parent) this.note(schema, parent, node.name.value);
        const field =
          isObjectType(parent) || isInterfaceType(parent) ? parent.getFields()[node.name.value] : undefined;
        if (node.selectionSet) this.visit(node.selectionSet, getNamedType(field?.type));
      } else if (node.kind === Kind.INLINE_FRAGMENT) {
        this.visit(
          node.selectionSet,
          node.typeCondition ? schema.getType(node.typeCondition.name.value) : parent,
        );
      } else {
        const fragment = fragments[node.name.value];
        if (!fragment || this.usedFragments.has(node.name.value)) continue;
        this.usedFragments.set(node.name.value, fragment);
        this.visit(fragment.selectionSet, schema.getType(fragment.typeCondition.name.value));
      }
    }
  }

  private note(schema: GraphQLSchema, parent: GraphQLNamedType, fieldName: string): void {
    for (const { name } of isAbstractType(parent) ? schema.getPossibleTypes(parent) : [parent]) {
      const resource = this.index.resourceOf(name);
      if (!resource) continue;
      const isOwnChoice = this.index.hasOwnTypeResolver(parent.name) || this.index.hasOwnTypeResolver(name);
      const need = isOwnChoice ? 'document' : this.index.needsOf(name, fieldName);
      if (!need) continue;
      const needs = this.needsOf(resource);
      needs.hydrate ||= need === 'document' || need.needsDocument;
      if (need === 'document' || !need.reads) needs.keys = undefined;
      else for (const key of need.reads) needs.keys?.add(key);
    }
  }

  private needsOf(resource: Resource): Needs {
    let needs = this.needs.get(resource);
    if (!needs) {
      const { shape } = resource;
      needs = {
        keys: new Set(['_id', shape.variants.length > 0 ? shape.discriminatorKey : '_id']),
        hydrate: false,
      };
      this.needs.set(resource, needs);
    }
    return needs;
  }
}
