import { Kind, type DocumentNode, type FieldDefinitionNode } from 'graphql';
import { ROOT_TYPES } from './type-graph.js';

export interface RootField {
  readonly operation: keyof typeof ROOT_TYPES;
  readonly root: string;
  readonly field: FieldDefinitionNode;
  /** The key of the document that adds the field. */
  readonly home: string;
}

/** Queries, then mutations, then subscriptions, each in order of names. */
export function rootFieldsOf(documents: Readonly<Record<string, DocumentNode>>): RootField[] {
  return (['query', 'mutation', 'subscription'] as const).flatMap((operation) => {
    const root = ROOT_TYPES[operation];
    return Object.entries(documents)
      .flatMap(([home, document]) =>
        addedFields(document, root).map((field) => ({ operation, root, field, home })),
      )
      .sort((first, second) => (first.field.name.value < second.field.name.value ? -1 : 1));
  });
}

function addedFields({ definitions }: DocumentNode, type: string): FieldDefinitionNode[] {
  return definitions.flatMap((node) => {
    const isObject = node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.OBJECT_TYPE_EXTENSION;
    return isObject && node.name.value === type ? (node.fields ?? []) : [];
  });
}
