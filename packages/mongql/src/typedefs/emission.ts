import type { Style } from '../config/vocabulary.js';
import type { Reporter } from '../diagnostics/reporter.js';
import type { Links } from '../model/links.js';
import type { EnumType, Field, Resource, ScalarType, Shape } from '../model/resource.js';
import { enumType } from './definition-nodes.js';
import type { TypeOutline } from './type-outline.js';
import type { Origin, TypeRegistry } from './type-registry.js';

const NO_FIELDS: ReadonlySet<string> = new Set();

/** The state of emitting one resource's types. */
export class Emission {
  private readonly emitted: Record<Style, Set<unknown>> = { classic: new Set(), compact: new Set() };

  constructor(
    readonly resource: Resource,
    readonly links: Links,
    readonly registry: TypeRegistry,
    readonly reporter: Reporter,
  ) {}

  /** True the first time that it is asked about a key. `style` is for a key that gives a type in each. */
  isFirst(key: unknown, style: Style = 'classic'): boolean {
    const emitted = this.emitted[style];
    return emitted.size !== emitted.add(key).size;
  }

  origin(shape: Shape = this.resource.shape, field?: Field): Origin {
    return { resource: this.resource.name, path: field?.path ?? shape.path, shape };
  }

  outline(role: TypeOutline['role'], details: Partial<TypeOutline> = {}): TypeOutline {
    const { name, shape } = this.resource;
    return {
      resource: name,
      role,
      fragments: shape.types.fragment,
      omitted: NO_FIELDS,
      references: NO_FIELDS,
      custom: {},
      ...details,
    };
  }

  /** The name of a scalar or an enum, which from now on is in the schema. */
  leaf(type: ScalarType | EnumType, shape: Shape, field: Field): string {
    if (type.kind === 'scalar') return this.scalar(type.scalar, field);
    if (this.isFirst(type)) {
      const values = type.values.map(
        ({ name, value }) => [name, `Stored as ${JSON.stringify(value)}.`] as const,
      );
      this.registry.define(
        enumType(type.name, `The values of \`${field.name}\`.`, values),
        this.origin(shape, field),
      );
    }
    return type.name;
  }

  scalar(name: string, field?: Field): string {
    return this.registry.scalars.has(name)
      ? name
      : this.registry.useScalar(name, this.origin(undefined, field));
  }
}
