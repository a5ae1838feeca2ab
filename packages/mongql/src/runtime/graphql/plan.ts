import {
  Kind,
  OperationTypeNode,
  getNamedType,
  isAbstractType,
  isInterfaceType,
  isObjectType,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLNamedType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  type GraphQLObjectType,
  type SelectionNode,
  type SelectionSetNode,
  type ValueNode,
} from 'graphql';
import { recordOf } from '../../config/vocabulary.js';
import type { Resource } from '../../model/resource.js';
import { innermost } from '../../model/traverse.js';
import { WHOLE_DOCUMENTS, asking, type Fetch } from '../store/reads.js';
import type { SchemaNames } from './schema-names.js';
import { Selection, type Source } from './selection.js';
import type { TypeIndex } from './type-index.js';
import { variablesOf } from './variables.js';

/** What `info` says of a whole operation. */
export type Operation = Pick<GraphQLResolveInfo, 'schema' | 'fragments' | 'operation' | 'variableValues'>;

interface Needs {
  keys: Set<string> | undefined;
  hydrate: boolean;
}

/**
 * What one parsed operation asks of each resource, anywhere in it. Since a resource has
 * one projection for the whole operation, a document that was loaded once serves every place that refers to it.
 */
export class Plan implements Source {
  readonly schema: GraphQLSchema;
  readonly fragments: GraphQLResolveInfo['fragments'];
  /** Whether fields below the roots may have to wait, as the user's do, and those that no prefetch has reached. */
  mayWaitBelow: boolean;
  private readonly needs = new Map<Resource, Needs>();
  private readonly fetches = new Map<Resource, Fetch>();
  private readonly selections = new Map<FieldNode | undefined, Selection[]>();
  private readonly usedFragments = new Map<string, FragmentDefinitionNode>();
  /** The variables that directives read, with the values that this plan was made for. */
  private readonly switches = new Map<string, unknown>();

  constructor(
    private readonly index: TypeIndex,
    readonly names: SchemaNames,
    info: Operation,
  ) {
    const { schema, fragments, operation } = info;
    this.schema = schema;
    this.fragments = fragments;
    this.mayWaitBelow = operation.operation === OperationTypeNode.MUTATION;
    this.visit(operation.selectionSet, schema.getRootType(operation.operation) ?? undefined);
    for (const name of this.switches.keys()) this.switches.set(name, variablesOf(info)[name]);
  }

  /** Whether each directive's variable has a value. If not, graphql-js gives an error. */
  get hasBooleanSwitches(): boolean {
    return [...this.switches.values()].every((value) => typeof value === 'boolean');
  }

  /** One operation's node may be put in two documents, run against two schemas, or have other parts switched on. */
  holdsFor(info: Operation): boolean {
    const { schema, fragments } = info;
    if (schema !== this.schema) return false;
    for (const [name, fragment] of this.usedFragments) if (fragments[name] !== fragment) return false;
    for (const [name, value] of this.switches) if (variablesOf(info)[name] !== value) return false;
    return true;
  }

  /** How to read a resource's documents, with these stored paths as well. */
  fetchFor(resource: Resource, paths: readonly string[] = []): Fetch {
    let fetch = this.fetches.get(resource);
    if (!fetch) {
      const { keys, hydrate } = this.needsOf(resource);
      fetch = this.names.disguised.has(resource.name)
        ? WHOLE_DOCUMENTS
        : { projection: keys && recordOf([...keys], () => 1), hydrate };
      this.fetches.set(resource, fetch);
    }
    return asking(fetch, { paths });
  }

  /** What is selected under the field that is being resolved. */
  selectionUnder({ fieldNodes, returnType }: GraphQLResolveInfo): Selection {
    return this.selectionOf(fieldNodes, getNamedType(returnType));
  }

  selectionOf(nodes: readonly FieldNode[], type: GraphQLNamedType | undefined): Selection {
    // A field of a fragment is merged with other fields at each place where the fragment is spread.
    let known = this.selections.get(nodes[0]);
    if (!known) this.selections.set(nodes[0], (known = []));
    let selection = known.find((each) => each.isOf(nodes, type));
    if (!selection) known.push((selection = new Selection(this, nodes, type)));
    return selection;
  }

  isIncluded(node: SelectionNode): boolean {
    return switchesOn(node).every(({ isSkip, value }) => {
      const isOn =
        value.kind === Kind.VARIABLE ? this.switches.get(value.name.value) : 'value' in value && value.value;
      return Boolean(isOn) !== isSkip;
    });
  }

  leadsAway(type: GraphQLObjectType, fieldName: string): boolean {
    const field = this.index.objects.get(this.names.generatedName(type))?.fields.get(fieldName);
    const kind = field && innermost(field.type).kind;
    return kind === 'reference' || kind === 'relation';
  }

  private visit({ selections }: SelectionSetNode, parent: GraphQLNamedType | undefined): void {
    const { schema, fragments } = this;
    for (const node of selections) {
      for (const { value } of switchesOn(node))
        if (value.kind === Kind.VARIABLE) this.switches.set(value.name.value, undefined);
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
    for (const type of isAbstractType(parent) ? schema.getPossibleTypes(parent) : [parent]) {
      const name = this.names.generatedName(type);
      this.mayWaitBelow ||= this.index.isReplaced(name, fieldName);
      const resource = this.index.resourceOf(name);
      if (!resource) continue;
      const isOwnChoice =
        this.index.hasOwnTypeResolver(this.names.generatedName(parent)) ||
        this.index.hasOwnTypeResolver(name);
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

/** The conditions of a part's `@skip` and `@include`. */
function switchesOn({ directives = [] }: SelectionNode): { isSkip: boolean; value: ValueNode }[] {
  return directives
    .filter(({ name }) => name.value === 'skip' || name.value === 'include')
    .flatMap(({ name, arguments: given = [] }) =>
      given.map(({ value }) => ({ isSkip: name.value === 'skip', value })),
    );
}
