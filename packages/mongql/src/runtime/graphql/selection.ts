import {
  Kind,
  getNamedType,
  isAbstractType,
  isObjectType,
  type FieldNode,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';

/** What the selections of one operation share. */
export interface Source extends Pick<GraphQLResolveInfo, 'schema' | 'fragments'> {
  /** What `@skip` and `@include` say of a part. */
  isIncluded(node: SelectionNode): boolean;
  /** Whether a field is a reference or a relation, whose documents count for themselves. */
  leadsAway(type: GraphQLObjectType, fieldName: string): boolean;
  /** The one selection of these nodes, however many ways lead to it. */
  selectionOf(nodes: readonly FieldNode[], type: GraphQLNamedType | undefined): Selection;
}

export interface SelectedField {
  readonly node: FieldNode;
  readonly selection: Selection;
}

interface Summary {
  readonly repeats: number;
  readonly mayLeadAway: boolean;
}

/** What is selected under one field, worked out on demand and kept. */
export class Selection {
  private readonly byType = new Map<GraphQLObjectType, readonly SelectedField[]>();
  private summary: Summary | undefined;

  constructor(
    private readonly source: Source,
    readonly nodes: readonly FieldNode[],
    private readonly type: GraphQLNamedType | undefined,
  ) {}

  isOf(nodes: readonly FieldNode[], type: GraphQLNamedType | undefined): boolean {
    return (
      type === this.type &&
      nodes.length === this.nodes.length &&
      nodes.every((node, index) => node === this.nodes[index])
    );
  }

  /** How many times this serves its document: as often as the most repeated of its fields is there, under aliases. */
  get repeats(): number {
    return (this.summary ??= this.summarise()).repeats;
  }

  /** Whether a reference or a relation is selected in it, at any depth of embedded objects. */
  get mayLeadAway(): boolean {
    return (this.summary ??= this.summarise()).mayLeadAway;
  }

  /** The fields of a concrete type, one for each key in the response. */
  fieldsOf(type: GraphQLObjectType): readonly SelectedField[] {
    let fields = this.byType.get(type);
    if (!fields) {
      const byKey = new Map<string, [FieldNode, ...FieldNode[]]>();
      const spread = new Set<string>();
      for (const { selectionSet } of this.nodes)
        if (selectionSet) this.collect(selectionSet, type, byKey, spread);
      fields = [...byKey.values()].map((nodes) => ({
        node: nodes[0],
        selection: this.source.selectionOf(nodes, getNamedType(type.getFields()[nodes[0].name.value]?.type)),
      }));
      this.byType.set(type, fields);
    }
    return fields;
  }

  /** The selections under each alias of one field of a page, a connection or an edge. */
  under(fieldName: string): Selection[] {
    return (isObjectType(this.type) ? this.fieldsOf(this.type) : [])
      .filter(({ node }) => node.name.value === fieldName)
      .map(({ selection }) => selection);
  }

  private summarise(): Summary {
    const { source, type } = this;
    const concreteTypes = isAbstractType(type)
      ? source.schema.getPossibleTypes(type)
      : isObjectType(type)
        ? [type]
        : [];
    const summary = { repeats: 1, mayLeadAway: false };
    for (const concrete of concreteTypes) {
      const byName = new Map<string, number>();
      for (const { node, selection } of this.fieldsOf(concrete)) {
        const { value: name } = node.name;
        const leadsAway = source.leadsAway(concrete, name);
        const repeats = (byName.get(name) ?? 0) + (leadsAway ? 1 : selection.repeats);
        byName.set(name, repeats);
        summary.repeats = Math.max(summary.repeats, repeats);
        summary.mayLeadAway ||= leadsAway || selection.mayLeadAway;
      }
    }
    return summary;
  }

  private collect(
    { selections }: SelectionSetNode,
    type: GraphQLObjectType,
    byKey: Map<string, [FieldNode, ...FieldNode[]]>,
    spread: Set<string>,
  ): void {
    for (const node of selections) {
      if (!this.source.isIncluded(node)) continue;
      if (node.kind === Kind.FIELD) {
        const key = (node.alias ?? node.name).value;
        if (!byKey.get(key)?.push(node)) byKey.set(key, [node]);
        continue;
      }
      if (node.kind === Kind.FRAGMENT_SPREAD && spread.size === spread.add(node.name.value).size) continue;
      const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : this.source.fragments[node.name.value];
      if (fragment && this.applies(fragment.typeCondition?.name.value ?? type.name, type))
        this.collect(fragment.selectionSet, type, byKey, spread);
    }
  }

  private applies(condition: string, type: GraphQLObjectType): boolean {
    if (condition === type.name) return true;
    const { schema } = this.source;
    const abstract = schema.getType(condition);
    return isAbstractType(abstract) && schema.isSubType(abstract, type);
  }
}
