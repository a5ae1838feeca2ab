import { Kind, type SelectionNode, type TypeNode } from 'graphql';
import { buildField } from '../ast/build-field.js';
import { buildFragmentSpread, buildInlineFragment } from '../ast/build-fragment.js';

/** A selection set on one type, free of cycles and conflicts. */
export interface Selection {
  readonly type: string;
  /** The fragment that holds it. Without one it is written out where it is used. */
  readonly fragment?: string | undefined;
  readonly typename: boolean;
  readonly fields: readonly SelectedField[];
  readonly variants: readonly Selection[];
}

export interface SelectedField {
  readonly name: string;
  /** The name in the response: the field's own, or an alias. */
  readonly key: string;
  readonly type: TypeNode;
  readonly below?: Selection | undefined;
}

/** The selection written out one level deep. */
export function selectionNodes({ typename, fields, variants }: Selection): SelectionNode[] {
  return [
    ...(typename ? [buildField('__typename')] : []),
    ...fields.map(fieldNode),
    ...variants.map((variant) =>
      variant.fragment
        ? buildFragmentSpread(variant.fragment)
        : buildInlineFragment(variant.type, selectionNodes(variant)),
    ),
  ];
}

function fieldNode({ name, key, below }: SelectedField): SelectionNode {
  // Most fields are plain leaves, whose names the typedefs have checked.
  if (key === name && !below)
    return { kind: Kind.FIELD, name: { kind: Kind.NAME, value: name }, arguments: [] };
  return buildField(name, {
    alias: key === name ? undefined : key,
    selections: below && (below.fragment ? [buildFragmentSpread(below.fragment)] : selectionNodes(below)),
  });
}
