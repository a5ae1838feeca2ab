import {
  isTypeDefinitionNode,
  Kind,
  type DocumentNode,
  type FieldDefinitionNode,
  type TypeDefinitionNode,
} from 'graphql';
import { indexDocument } from '../ast/index-document.js';
import { namedTypeOf } from '../ast/named-type-of.js';
import type { Resource } from '../model/resource.js';
import { SCALAR_CATALOG } from '../scalars/scalar-catalog.js';
import type { TypeOutline } from '../typedefs/type-outline.js';
import { StatisticsTypes } from './statistics.js';

/** The part of a compilation that fragments and operations are made from. */
export interface Typedefs {
  readonly documents: Readonly<Record<string, DocumentNode>>;
  readonly outlines: ReadonlyMap<string, TypeOutline>;
  /** The check of custom fragments does without them. */
  readonly resources?: readonly Resource[];
}

/** `foreign` is another resource's object, interface or union, which a library only names. */
export type Category = 'leaf' | 'object' | 'interface' | 'union' | 'foreign' | 'unknown';

export const ROOT_TYPES = { query: 'Query', mutation: 'Mutation', subscription: 'Subscription' } as const;

const ROOT_NAMES = new Set<string>(Object.values(ROOT_TYPES));

/** Looks up the types of a compilation. It needs no valid schema, since a library has none. */
export class TypeGraph {
  readonly outlines: ReadonlyMap<string, TypeOutline>;
  /** The key of the document that defines each type. */
  readonly homes: Map<string, string> = new Map();
  readonly statistics: StatisticsTypes;
  private readonly types: ReadonlyMap<string, TypeDefinitionNode>;
  private readonly implementers = new Map<string, string[]>();
  private readonly categories = new Map<string, Category>();
  /** What references lead to. A compact type of another resource cannot be told by its name. */
  private readonly referred = new Set<string>();
  /** By resource: whether its documents have fragments. */
  private readonly switches = new Map<string, boolean>();

  constructor({ documents, outlines, resources = [] }: Typedefs) {
    this.outlines = outlines;
    this.statistics = new StatisticsTypes(resources);
    for (const { resource, role, fragments } of outlines.values()) {
      if (role === 'document') this.switches.set(resource, fragments);
    }
    const definitions = Object.values(documents).flatMap((document) => document.definitions);
    this.types = indexDocument({ kind: Kind.DOCUMENT, definitions }).types;
    for (const [key, document] of Object.entries(documents)) {
      for (const node of document.definitions) {
        if (isTypeDefinitionNode(node)) this.homes.set(node.name.value, key);
      }
    }
    for (const [name, { references }] of outlines) {
      for (const field of references.size > 0 ? this.fieldsOf(name) : [])
        if (references.has(field.name.value)) this.referred.add(namedTypeOf(field.type));
    }
    for (const [name, type] of this.types) {
      if (type.kind !== Kind.OBJECT_TYPE_DEFINITION) continue;
      for (const { name: implemented } of type.interfaces ?? []) {
        this.implementers.set(implemented.value, [...(this.implementers.get(implemented.value) ?? []), name]);
      }
    }
  }

  /** The type with its extensions, unless it is defined elsewhere. */
  definitionOf(type: string): TypeDefinitionNode | undefined {
    return this.homes.has(type) ? this.types.get(type) : undefined;
  }

  categoryOf(type: string): Category {
    let category = this.categories.get(type);
    if (!category) this.categories.set(type, (category = this.findCategory(type)));
    return category;
  }

  private findCategory(type: string): Category {
    switch (this.definitionOf(type)?.kind) {
      case Kind.OBJECT_TYPE_DEFINITION:
        return 'object';
      case Kind.INTERFACE_TYPE_DEFINITION:
        return 'interface';
      case Kind.UNION_TYPE_DEFINITION:
        return 'union';
      case undefined:
        if (SCALAR_CATALOG.has(type)) return 'leaf';
        if (this.referred.has(type)) return 'foreign';
        if (type.endsWith('Enum')) return 'leaf';
        return /.(?:Object|Interface|Union|Connection|Edge)$/.test(type) ? 'foreign' : 'unknown';
      default:
        return 'leaf';
    }
  }

  /** Whether fragments can be made on the type: it has fields or members, and is no root. */
  isSelectable(type: string): boolean {
    const category = this.categoryOf(type);
    return category !== 'leaf' && category !== 'unknown' && !ROOT_NAMES.has(type);
  }

  /** The user's types follow their resource, and shared types have fragments unless no resource has. */
  hasFragments(type: string): boolean {
    const home = this.homes.get(type);
    if (home === undefined) return true;
    const wanted = this.outlines.get(type)?.fragments ?? this.switches.get(home);
    return wanted ?? (this.switches.size === 0 || [...this.switches.values()].includes(true));
  }

  fieldsOf(type: string): readonly FieldDefinitionNode[] {
    const node = this.types.get(type);
    const hasFields =
      node?.kind === Kind.OBJECT_TYPE_DEFINITION || node?.kind === Kind.INTERFACE_TYPE_DEFINITION;
    return hasFields ? (node.fields ?? []) : [];
  }

  /** The objects that an interface or a union can be, in order of names. */
  variantsOf(type: string): string[] {
    const node = this.types.get(type);
    const members = node?.kind === Kind.UNION_TYPE_DEFINITION ? node.types : undefined;
    return (members?.map(({ name }) => name.value) ?? this.implementers.get(type) ?? []).toSorted();
  }

  /** Whether a value of the type is, or holds, documents of a resource. */
  holdsDocuments(type: string): boolean {
    const outline = this.outlines.get(type);
    if (outline) return outline.role !== 'embedded';
    return (
      this.categoryOf(type) === 'foreign' ||
      this.variantsOf(type).some((variant) => this.holdsDocuments(variant))
    );
  }
}

export function needsArguments(field: FieldDefinitionNode): boolean {
  return (field.arguments ?? []).some(
    ({ type, defaultValue }) => type.kind === Kind.NON_NULL_TYPE && !defaultValue,
  );
}
