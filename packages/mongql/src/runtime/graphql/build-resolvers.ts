import { Kind, type GraphQLScalarType } from 'graphql';
import type { Resource } from '../../model/resource.js';
import { fieldsFor } from '../../model/statistics.js';
import { fieldsOf, innermost } from '../../model/traverse.js';
import { typeNames } from '../../naming/generated-names.js';
import { takingFormsOf } from '../../scalars/served-forms.js';
import type { Blueprint } from './blueprint.js';
import { fieldResolver } from './field-resolver.js';
import { keepingFilterLiterals } from './filter-literals.js';
import { rejectingOnThrow, type Members } from './resolver.js';
import { mutationResolver, queryResolver } from './root-resolvers.js';
import { Runtime } from './runtime.js';
import { groupsResolver } from './stats.js';
import { subscriptionResolver } from './subscription-resolver.js';
import { variantResolver, viewResolver } from './type-resolver.js';
import { wrapOwnResolver } from './wrap-own-resolver.js';

export interface BuiltResolvers {
  /** By capitalised resource, or `''` for what belongs to none, and then by type. */
  readonly maps: ReadonlyMap<string, Record<string, Members>>;
  readonly scalars: Readonly<Record<string, GraphQLScalarType>>;
}

type Add = (resource: string, type: string, member: string, value: unknown, isRepeatable?: boolean) => void;

/** Members that are read when they are selected. graphql-jit awaits them only where there is a resolver. */
const LAZY_MEMBERS: Readonly<Record<string, readonly string[]>> = {
  PaginationInfo: ['pages', 'next'],
  PageInfo: ['hasNextPage', 'hasPreviousPage', 'startCursor', 'endCursor'],
};
const LAZY_WRAPPER_MEMBERS = ['count', 'data', 'edges', 'node', 'nodes', 'totalCount'];

/** Resolvers for exactly what the typedefs hold. Where the user gave one, the generated one is left out. */
export function buildResolvers(blueprint: Blueprint): BuiltResolvers {
  const runtime = new Runtime(blueprint);
  const maps = new Map<string, Record<string, Members>>();
  const put: Add = (resource, type, member, value, isRepeatable = false) => {
    const map = maps.get(resource) ?? {};
    maps.set(resource, map);
    (map[type] ??= {})[member] = value;
    if (typeof value === 'function') runtime.register(value, { type, member, isRepeatable });
  };
  const add: Add = (resource, type, member, value, isRepeatable = true) => {
    if (!runtime.index.isReplaced(type, member)) put(resource, type, member, value, isRepeatable);
  };

  for (const entry of runtime.index.objects.values()) {
    for (const [name, field] of entry.fields)
      add(entry.resource.name, entry.name, name, fieldResolver(runtime, entry, field));
  }
  for (const resource of blueprint.resources) addResource(runtime, resource, add);
  const scalars: Record<string, GraphQLScalarType> = {};
  const served = datesServedOtherwise(blueprint);
  for (const [name, type] of blueprint.types) {
    const outline = blueprint.outlines.get(name);
    const resource = runtime.index.resourceOf(name);
    const scalar = type.kind === Kind.SCALAR_TYPE_DEFINITION ? blueprint.scalarNamed(name) : undefined;
    if (scalar) scalars[name] = served.has(name) ? takingFormsOf(scalar, served.get(name) ?? []) : scalar;
    if (
      resource &&
      (type.kind === Kind.INTERFACE_TYPE_DEFINITION || type.kind === Kind.UNION_TYPE_DEFINITION)
    ) {
      const shape = outline?.shape;
      const face = outline?.face;
      add(
        resource.name,
        name,
        '__resolveType',
        shape && face ? variantResolver(runtime, shape, face) : viewResolver(runtime, resource, shape, face),
      );
    }
    const lazy =
      outline?.role === 'wrapper'
        ? LAZY_WRAPPER_MEMBERS
        : Object.hasOwn(LAZY_MEMBERS, name)
          ? LAZY_MEMBERS[name]
          : undefined;
    for (const { name: member } of lazy && 'fields' in type ? (type.fields ?? []) : []) {
      if (lazy?.includes(member.value))
        add(
          resource?.name ?? '',
          name,
          member.value,
          rejectingOnThrow((parent) => parent[member.value]),
        );
    }
  }
  if (scalars.JSON) scalars.JSON = keepingFilterLiterals(scalars.JSON);
  for (const own of blueprint.ownResolvers) {
    const isField =
      blueprint.types.get(own.type)?.kind === Kind.OBJECT_TYPE_DEFINITION && !own.member.startsWith('__');
    put(own.resource, own.type, own.member, isField ? wrapOwnResolver(runtime, own) : own.value);
  }
  return { maps, scalars };
}

/** By the scalar that some dates are compared as: the other scalars that they are served as. */
function datesServedOtherwise({ resources, scalarNamed }: Blueprint): Map<string, GraphQLScalarType[]> {
  const served = new Map<string, GraphQLScalarType[]>();
  for (const field of resources.flatMap(({ shapes }) => shapes.flatMap(fieldsOf))) {
    const type = innermost(field.type);
    if (type.kind !== 'scalar' || type.storage.instance !== 'Date' || type.scalar === type.comparedAs)
      continue;
    const scalar = ['Date', 'Timestamp'].includes(type.scalar) ? scalarNamed(type.scalar) : undefined;
    if (scalar) served.set(type.comparedAs, [...new Set([...(served.get(type.comparedAs) ?? []), scalar])]);
  }
  return served;
}

function addResource(runtime: Runtime, resource: Resource, add: Add): void {
  const { name, queries, mutations, shapes } = resource;
  for (const query of queries)
    add(name, 'Query', query.name, queryResolver(runtime, resource, query), query.range !== 'stats');
  const stats = typeNames.stats(name);
  if (queries.some(({ range }) => range === 'stats') && fieldsFor('key', resource.shape).length > 0)
    add(name, stats, 'groups', groupsResolver);
  for (const mutation of mutations)
    add(name, 'Mutation', mutation.name, mutationResolver(runtime, resource, mutation));
  for (const subscription of resource.subscriptions)
    add(name, 'Subscription', subscription.name, subscriptionResolver(runtime, resource, subscription));
  for (const field of shapes.flatMap(fieldsOf)) {
    const type = innermost(field.type);
    if (type.kind !== 'enum' || !runtime.blueprint.types.has(type.name)) continue;
    for (const value of type.values)
      if (value.name !== value.value) add(name, type.name, value.name, value.value);
  }
}
