import {
  getNamedType,
  isAbstractType,
  isCompositeType,
  isUnionType,
  Kind,
  parseType,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLCompositeType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLSchema,
  type NamedTypeNode,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import { literal, objectText, typeText, unionText } from './type-text.js';

/** What a result's type can refer to. */
export interface ResultScope {
  readonly schema: GraphQLSchema;
  readonly fragments: ReadonlyMap<string, FragmentDefinitionNode>;
  readonly leafText: (type: string) => string;
  readonly fragmentText: (fragment: string) => string;
}

/** A node at one place in a document. It is `conditional` under `@skip` or `@include`. */
interface Occurrence<Node> {
  readonly node: Node;
  readonly parent: GraphQLCompositeType;
  readonly conditional: boolean;
}

type Occurrences = [Occurrence<FieldNode>, ...Occurrence<FieldNode>[]];

/** The TypeScript type of what a valid selection set gives. */
export function resultText(parent: GraphQLCompositeType, node: SelectionSetNode, scope: ResultScope): string {
  return mergedText(parent, [{ node, parent, conditional: false }], scope);
}

function mergedText(
  type: GraphQLCompositeType,
  sets: readonly Occurrence<SelectionSetNode>[],
  scope: ResultScope,
): string {
  const fragment = soleFragment(type, sets, scope);
  if (fragment) return scope.fragmentText(fragment);

  // Objects whose results differ only in `__typename` share one member of the union.
  const groups = new Map<string, { names: string[]; members: Member[] }>();
  for (const object of isAbstractType(type) ? scope.schema.getPossibleTypes(type) : [type]) {
    const members = [...collectFields(object, sets, scope)].map(([key, found]) =>
      memberOf(key, found, object, scope),
    );
    const signature = JSON.stringify(members);
    groups.set(signature, {
      names: [...(groups.get(signature)?.names ?? []), literal(object.name)],
      members,
    });
  }
  return unionText(
    [...groups.values()].map(({ names, members }) =>
      objectText(members.map(({ head, text = unionText(names) }) => `${head}: ${text}`)),
    ),
  );
}

/** Naming the fragment's type, not repeating it, keeps the text as short as the document. */
function soleFragment(
  type: GraphQLCompositeType,
  sets: readonly Occurrence<SelectionSetNode>[],
  { fragments }: ResultScope,
): string | undefined {
  const names = new Set(
    sets.flatMap(({ node }) =>
      node.selections.map((selection) =>
        selection.kind === Kind.FRAGMENT_SPREAD && !isConditional(selection) ? selection.name.value : '',
      ),
    ),
  );
  const [name = ''] = names;
  const covers = fragments.get(name)?.typeCondition.name.value === type.name;
  return names.size === 1 && covers && sets.some(({ conditional }) => !conditional) ? name : undefined;
}

function collectFields(
  object: GraphQLObjectType,
  sets: readonly Occurrence<SelectionSetNode>[],
  { schema, fragments }: ResultScope,
): Map<string, Occurrences> {
  const fields = new Map<string, Occurrences>();
  const visited = { always: new Set<SelectionSetNode>(), maybe: new Set<SelectionSetNode>() };
  const narrowed = (
    parent: GraphQLCompositeType,
    condition?: NamedTypeNode,
  ): GraphQLCompositeType | undefined => {
    const type = condition ? schema.getType(condition.name.value) : parent;
    if (type === object) return object;
    return isAbstractType(type) && schema.isSubType(type, object) ? type : undefined;
  };
  const collect = ({ node: set, parent, conditional: above }: Occurrence<SelectionSetNode>): void => {
    const seen = above ? visited.maybe : visited.always;
    if (seen.has(set)) return;
    seen.add(set);
    for (const node of set.selections) {
      const conditional = above || isConditional(node);
      if (node.kind === Kind.FIELD) {
        const key = (node.alias ?? node.name).value;
        const found = { node, parent, conditional };
        const earlier = fields.get(key);
        fields.set(key, earlier ? [...earlier, found] : [found]);
        continue;
      }
      const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : fragments.get(node.name.value);
      const type = fragment && narrowed(parent, fragment.typeCondition);
      if (type) collect({ node: fragment.selectionSet, parent: type, conditional });
    }
  };
  sets.forEach(collect);
  return fields;
}

interface Member {
  readonly head: string;
  /** Absent for `__typename`. */
  readonly text?: string;
}

function memberOf(key: string, found: Occurrences, object: GraphQLObjectType, scope: ResultScope): Member {
  const head = found.every(({ conditional }) => conditional) ? `${key}?` : key;
  const [first] = found;
  const name = first.node.name.value;
  const type = fieldType(found.every(({ parent }) => parent === first.parent) ? first.parent : object, name);
  if (!type) return { head };
  const inner = getNamedType(type);
  const sets = found.flatMap(({ node, parent, conditional }) => {
    const below = getNamedType(fieldType(parent, name));
    if (!node.selectionSet || !isCompositeType(below)) return [];
    return [{ node: node.selectionSet, parent: below, conditional: conditional && found.length > 1 }];
  });
  const named = (): string =>
    isCompositeType(inner) ? mergedText(inner, sets, scope) : scope.leafText(inner.name);
  return { head, text: typeText(parseType(String(type)), { named, absent: 'null', list: '' }) };
}

function fieldType(parent: GraphQLCompositeType, name: string): GraphQLOutputType | undefined {
  const meta = [SchemaMetaFieldDef, TypeMetaFieldDef].find((field) => field.name === name);
  return (meta ?? (isUnionType(parent) ? undefined : parent.getFields()[name]))?.type;
}

function isConditional({ directives = [] }: SelectionNode): boolean {
  return directives.some(({ name }) => name.value === 'skip' || name.value === 'include');
}
