import {
  defaultFieldResolver,
  getNamedType,
  isAbstractType,
  isObjectType,
  responsePathAsArray,
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from 'graphql';

export const WRAPS = ['resolve', 'resolve', 'isTypeOf', 'resolveType'] as const;
export type Wrap = (typeof WRAPS)[number];

/** Says where it was called, so an executor that leaves a wrapper out, or tells it less, answers differently. */
function refuse({ path, rootValue }: GraphQLResolveInfo): never {
  throw new Error(`Wrapped at ${responsePathAsArray(path).join('.')} under ${String(rootValue)}.`);
}

function replace<Target extends object>(target: Target, change: Partial<Target>) {
  const before = Object.fromEntries(Object.keys(change).map((key) => [key, Reflect.get(target, key)]));
  Object.assign(target, change);
  return () => void Object.assign(target, before);
}

/** Changes a schema in place around one field, as tracing and auth plugins do. It gives what takes that back. */
export function wrapInPlace(
  schema: GraphQLSchema,
  wrap: Wrap,
  { type, field }: { type: GraphQLCompositeType; field: GraphQLField<unknown, unknown> },
) {
  const abstract = [getNamedType(field.type), type].find(isAbstractType);
  if (wrap === 'resolveType' && abstract)
    return replace(abstract, { resolveType: (_value, _context, info) => refuse(info) });
  const undos = (isObjectType(type) ? [type] : schema.getPossibleTypes(type)).map((each) => {
    if (wrap === 'isTypeOf') return replace(each, { isTypeOf: (_value, _context, info) => refuse(info) });
    const own = each.getFields()[field.name]!;
    const { resolve = defaultFieldResolver } = own;
    return replace(own, {
      resolve: (...call) =>
        responsePathAsArray(call[3].path).includes(1) ? resolve(...call) : refuse(call[3]),
    });
  });
  return () => undos.forEach((undo) => undo());
}
