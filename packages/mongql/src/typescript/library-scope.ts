import { Kind } from 'graphql';
import type { Resource } from '../model/resource.js';
import { fieldsOf, innermost } from '../model/traverse.js';
import { typeNames } from '../naming/generated-names.js';
import { identifierOf } from '../operations/identifier.js';
import { TypeGraph, type Typedefs } from '../operations/type-graph.js';
import { scalarTypesOf } from './scalar-types.js';
import { documentNameOf, rowNameOf, variantText } from './stored-types.js';
import type { Notation } from './type-text.js';

/** What the name of another resource's type tells of it. */
const BY_ENDING = [
  ['Enum', 'string'],
  ['KeyInput', '$.ForeignKey'],
  ['Input', '$.ForeignInput'],
] as const;

/** A few types are named by thousands of fields. */
function cached(named: Notation['named']): Notation['named'] {
  const texts = new Map<string, string>();
  return (type) => {
    let text = texts.get(type);
    if (text === undefined) texts.set(type, (text = named(type)));
    return text;
  };
}

/** What each GraphQL type is called in a library's `types.ts`, in each position. */
export class LibraryScope {
  readonly graph: TypeGraph;
  /** Arguments, and the fields of views. */
  readonly values: Notation = { named: cached((type) => this.valueOf(type)), absent: 'null', list: '' };
  /** What resolvers return. */
  readonly results: Notation = {
    named: cached((type) => this.resultOf(type)),
    absent: 'null | undefined',
    list: 'readonly ',
  };
  /** The stored values of each generated enum. */
  readonly storedValues: Map<string, string[]> = new Map();
  private readonly ownNames: ReadonlySet<string>;

  constructor(
    typedefs: Typedefs,
    readonly resource: Resource,
  ) {
    this.graph = new TypeGraph(typedefs);
    const documents = resource.shapes.map(documentNameOf);
    // The last two are exported by the library's index.ts.
    this.ownNames = new Set([
      ...documents,
      `${resource.name}Model`,
      'Resolvers',
      'ResolverContext',
      '_Parents',
      'definition',
      'ResourceModel',
    ]);
    for (const field of resource.shapes.flatMap(fieldsOf)) {
      const type = innermost(field.type);
      if (type.kind !== 'enum') continue;
      const values = type.values.map(({ value }) => value);
      this.storedValues.set(type.name, values);
    }
  }

  nameOf(type: string): string {
    return this.ownNames.has(type) ? `${type}$` : identifierOf(type);
  }

  /** Whether the type is served from plain objects, not from documents. */
  isPlain(type: string): boolean {
    const defined = this.graph.homes.has(type) && this.graph.isSelectable(type);
    return defined && (this.graph.outlines.get(type)?.role ?? 'wrapper') === 'wrapper';
  }

  /** What a field's resolver gets as its parent. */
  parentOf(type: string): string {
    if (!this.graph.homes.has(type)) return '$.ForeignDocument';
    if (this.isPlain(type)) return this.resultOf(type);
    const shape = this.graph.outlines.get(type)?.shape ?? this.resource.shape;
    const variant = shape.variants.find(({ stem }) =>
      this.resource.faces.some((face) => typeNames.object(face, stem) === type),
    );
    return variant ? variantText(shape, variant) : documentNameOf(shape);
  }

  resultOf(type: string): string {
    const node = this.graph.definitionOf(type);
    if (!node || node.kind === Kind.SCALAR_TYPE_DEFINITION) return this.undeclared(type, 'result');
    if (node.kind === Kind.ENUM_TYPE_DEFINITION) return this.nameOf(type);
    if (!this.graph.isSelectable(type)) return 'object';
    if (this.isPlain(type)) return `${type}$Result<_Parents>`;
    const outline = this.graph.outlines.get(type);
    const ofOthers = outline?.role !== 'nameAndId' && !outline?.shape;
    return ofOthers ? 'object' : rowNameOf(outline.shape ?? this.resource.shape);
  }

  private valueOf(type: string): string {
    const node = this.graph.definitionOf(type);
    return !node || node.kind === Kind.SCALAR_TYPE_DEFINITION
      ? this.undeclared(type, 'parsed')
      : this.nameOf(type);
  }

  /** A scalar, or a type of another resource. */
  private undeclared(type: string, position: 'parsed' | 'result'): string {
    if (this.graph.categoryOf(type) === 'foreign') return 'object';
    const known = this.graph.homes.has(type)
      ? undefined
      : BY_ENDING.find(([ending]) => type.endsWith(ending));
    return known?.[1] ?? scalarTypesOf(type)[position];
  }
}
