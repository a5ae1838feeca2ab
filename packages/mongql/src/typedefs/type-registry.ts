import { print, type FieldDefinitionNode, type TypeDefinitionNode } from 'graphql';
import type { Reporter } from '../diagnostics/reporter.js';
import type { Shape } from '../model/resource.js';
import type { TypeOutline } from './type-outline.js';

/** The owner of shared types. No resource can have this name. */
export const SHARED = '';

export type RootType = 'Query' | 'Mutation' | 'Subscription';

/** Where a generated definition comes from. */
export interface Origin {
  /** The capitalised resource, or `SHARED`. */
  readonly resource: string;
  readonly path: string;
  readonly shape?: Shape;
}

export interface Generated<Node> {
  readonly node: Node;
  readonly origin: Origin;
}

/** Holds every generated type and root field by name, and reports both sides of a clash. */
export class TypeRegistry {
  readonly types = new Map<string, Generated<TypeDefinitionNode>>();
  readonly rootFields: Record<RootType, Map<string, Generated<FieldDefinitionNode>>> = {
    Query: new Map(),
    Mutation: new Map(),
    Subscription: new Map(),
  };
  readonly outlines = new Map<string, TypeOutline>();
  /** The scalars in use, each with one place that uses it. */
  readonly scalars = new Map<string, Origin>();
  private readonly clashes = new Set<string>();

  constructor(private readonly reporter: Reporter) {}

  define(node: TypeDefinitionNode, origin: Origin, outline?: TypeOutline): string {
    const name = node.name.value;
    const first = this.types.get(name);
    if (!first) {
      this.types.set(name, { node, origin });
      if (outline) this.outlines.set(name, outline);
    } else if (!isOneDefinition(first, { node, origin })) {
      this.reportClash(
        `type ${name}`,
        first.origin,
        origin,
        'Rename one with the option "type" on its sub-schema, "name" on its field (under "fields" for a nested path), or "resource".',
      );
    }
    return name;
  }

  /** Defines a type that all resources share, the first time that one needs it. */
  share(name: string, build: (name: string) => TypeDefinitionNode): string {
    if (!this.isShared(name)) this.define(build(name), { resource: SHARED, path: '' });
    return name;
  }

  isShared(name: string): boolean {
    return this.types.get(name)?.origin.resource === SHARED;
  }

  defineRootField(root: RootType, node: FieldDefinitionNode, origin: Origin): void {
    const name = node.name.value;
    const first = this.rootFields[root].get(name);
    if (!first) this.rootFields[root].set(name, { node, origin });
    else
      this.reportClash(
        `root field ${name}`,
        first.origin,
        origin,
        'Tell them apart with "plural" or "operationNameMapper".',
      );
  }

  useScalar(name: string, origin: Origin): string {
    if (!this.scalars.has(name)) this.scalars.set(name, origin);
    return name;
  }

  private reportClash(what: string, first: Origin, second: Origin, fix: string): void {
    const [one, other] = [first, second].map(({ resource, path }) =>
      path ? `${resource}.${path}` : resource || 'mongql itself',
    );
    // Two stems that are equal clash in every view, and once is enough to say so.
    const pair = `${one} and ${other}`;
    if (this.clashes.has(pair)) return;
    this.clashes.add(pair);
    const { resource, path } = second.path || !first.path ? second : first;
    this.reporter.about(resource).error(path, `${pair} would both give the ${what}. ${fix}`);
  }
}

/** Two resources may give one name to a sub-schema that they share. */
function isOneDefinition(a: Generated<TypeDefinitionNode>, b: Generated<TypeDefinitionNode>): boolean {
  const isShared =
    a.origin.resource !== b.origin.resource && a.origin.shape?.schema.obj === b.origin.shape?.schema.obj;
  return isShared && a.origin.shape !== undefined && print(a.node) === print(b.node);
}
