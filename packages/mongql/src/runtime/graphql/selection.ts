import {
  Kind,
  isAbstractType,
  isObjectType,
  type FieldNode,
  type GraphQLResolveInfo,
  type SelectionSetNode,
} from 'graphql';

export type Source = Pick<GraphQLResolveInfo, 'schema' | 'fragments'>;

export interface SelectedField {
  readonly node: FieldNode;
  readonly selection: Selection;
}

/**
 * What is selected under one field, worked out on demand and kept. Parts under `@skip` or `@include` are left out,
 * so that it holds for any variables; what they refer to is loaded when they run.
 */
export class Selection {
  private readonly byType = new Map<string, readonly SelectedField[]>();

  constructor(
    private readonly source: Source,
    private readonly nodes: readonly FieldNode[],
  ) {}

  isOf(nodes: readonly FieldNode[]): boolean {
    return nodes.length === this.nodes.length && nodes.every((node, index) => node === this.nodes[index]);
  }

  /** The fields of a concrete type, one for each key in the response. */
  fieldsOf(typeName: string): readonly SelectedField[] {
    let fields = this.byType.get(typeName);
    if (!fields) {
      const byKey = new Map<string, [FieldNode, ...FieldNode[]]>();
      const spread = new Set<string>();
      for (const { selectionSet } of this.nodes)
        if (selectionSet) this.collect(selectionSet, typeName, byKey, spread);
      fields = [...byKey.values()].map((nodes) => ({
        node: nodes[0],
        selection: new Selection(this.source, nodes),
      }));
      this.byType.set(typeName, fields);
    }
    return fields;
  }

  /** The selections under each alias of one field. */
  under(typeName: string, fieldName: string): Selection[] {
    return this.fieldsOf(typeName)
      .filter(({ node }) => node.name.value === fieldName)
      .map(({ selection }) => selection);
  }

  private collect(
    { selections }: SelectionSetNode,
    typeName: string,
    byKey: Map<string, [FieldNode, ...FieldNode[]]>,
    spread: Set<string>,
  ): void {
    for (const node of selections) {
      if (node.directives?.some(({ name }) => name.value === 'skip' || name.value === 'include')) continue;
      if (node.kind === Kind.FIELD) {
        const key = (node.alias ?? node.name).value;
        if (!byKey.get(key)?.push(node)) byKey.set(key, [node]);
        continue;
      }
      if (node.kind === Kind.FRAGMENT_SPREAD && spread.size === spread.add(node.name.value).size) continue;
      const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : this.source.fragments[node.name.value];
      if (fragment && this.applies(fragment.typeCondition?.name.value ?? typeName, typeName)) {
        this.collect(fragment.selectionSet, typeName, byKey, spread);
      }
    }
  }

  private applies(condition: string, typeName: string): boolean {
    if (condition === typeName) return true;
    const { schema } = this.source;
    const [abstract, concrete] = [schema.getType(condition), schema.getType(typeName)];
    return isAbstractType(abstract) && isObjectType(concrete) && schema.isSubType(abstract, concrete);
  }
}
