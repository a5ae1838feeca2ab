import { isObjectType, type GraphQLNamedType, type GraphQLObjectType, type GraphQLSchema } from 'graphql';
import type { Blueprint } from './blueprint.js';

/** The generated field that a resolver was made for. */
export interface Origin {
  readonly type: string;
  readonly member: string;
  /** Whether it can be called again in one execution with no second read. Nothing is known of the user's own. */
  readonly isRepeatable: boolean;
}

/**
 * The generated types of a schema that is being served, where a transform may have renamed them. A renamed type is
 * known by the definition that it was built from, or else by its resolvers.
 */
export class SchemaNames {
  private readonly generatedNames = new Map<string, string>();
  private readonly servedNames = new Map<string, string>();
  /** The resources that may have a type or a field here which cannot be told by its name. */
  readonly disguised = new Set<string>();

  constructor(
    private readonly schema: GraphQLSchema,
    { types, outlines }: Blueprint,
    origins: WeakMap<object, Origin>,
  ) {
    for (const type of Object.values(schema.getTypeMap()).filter(isObjectType))
      for (const { name, resolve } of Object.values(type.getFields())) {
        // Its new name may be one that another field had.
        const origin = resolve && origins.get(resolve);
        if (origin && origin.member !== name) this.disguised.add(outlines.get(origin.type)?.resource ?? '');
      }
    const missing = new Set([...outlines.keys()].filter((name) => types.has(name) && !schema.getType(name)));
    if (missing.size === 0) return;
    let hasStrangers = false;
    for (const type of Object.values(schema.getTypeMap())) {
      if (types.has(type.name) || type.name.startsWith('__')) continue;
      const resolvers = isObjectType(type)
        ? Object.values(type.getFields()).flatMap(({ resolve }) => resolve ?? [])
        : [];
      const name = [type.astNode?.name.value, ...resolvers.map((resolve) => origins.get(resolve)?.type)].find(
        (each) => each && missing.delete(each),
      );
      hasStrangers ||= name === undefined && isObjectType(type);
      if (name === undefined) continue;
      this.generatedNames.set(type.name, name);
      this.servedNames.set(name, type.name);
    }
    for (const name of hasStrangers ? missing : []) this.disguised.add(outlines.get(name)?.resource ?? '');
  }

  generatedName({ name }: GraphQLNamedType): string {
    return this.generatedNames.get(name) ?? name;
  }

  servedName(generated: string): string {
    return this.servedNames.get(generated) ?? generated;
  }

  /** The object type that a generated one is served as, unless it was taken out. */
  objectType(generated: string): GraphQLObjectType | undefined {
    return this.schema.getType(this.servedName(generated)) as GraphQLObjectType | undefined;
  }
}
