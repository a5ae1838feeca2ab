import type { GraphQLResolveInfo } from 'graphql';
import type { HydratedDocument, InferSchemaType, Model, ObtainSchemaGeneric, Schema, Types } from 'mongoose';
import type { Context } from '../config/context.js';
import type { DocumentOf, StoredOf } from '../config/schema-types.js';

export type { DocumentOf, StoredOf };

// What a library's generated `types.ts` is written with. `Source` is the type of a schema or of a compiled model.

type Untyped = Record<string, unknown>;
type Foreign = Untyped & { _id: Types.ObjectId };
type Item<Value> = Value extends readonly (infer Inner)[] ? Item<NonNullable<Inner>> : Value;
type Member<Parent, Key extends string> = Key extends keyof Parent ? Item<NonNullable<Parent[Key]>> : unknown;

export type Awaitable<Value> = Value | PromiseLike<Value>;

/** The model that mongoose compiles from a schema, or the model itself. */
export type ModelOf<Source> = Source extends Schema
  ? Model<
      InferSchemaType<Source>,
      ObtainSchemaGeneric<Source, 'TQueryHelpers'>,
      ObtainSchemaGeneric<Source, 'TInstanceMethods'>,
      ObtainSchemaGeneric<Source, 'TVirtuals'>,
      DocumentOf<Source>,
      Source
    > &
      ObtainSchemaGeneric<Source, 'TStaticMethods'>
  : Source;

/**
 * A lean object. Its plain paths are checked. The rest need only be there, since mongoose types them in one way
 * for a document, another after `lean()` and a third after `populate()`.
 */
export type LeanOf<Stored> = string extends keyof Stored
  ? object
  : object & {
      readonly [Key in keyof Stored as Exclude<Key, keyof Types.ArraySubdocument>]: NonNullable<
        Stored[Key]
      > extends string | number | boolean | Date
        ? Stored[Key]
        : unknown;
    };

/** The embedded object under a key, through any lists. Untyped where TypeScript cannot see the path. */
export type EmbeddedOf<Parent, Key extends string> =
  Member<Parent, Key> extends object ? Member<Parent, Key> : Untyped;

/** One entry of the map under a key. */
export interface EntryOf<Parent, Key extends string> {
  readonly key: string;
  readonly value: Member<Parent, Key> extends ReadonlyMap<string, infer Value> ? Value : unknown;
}

/** A document of another resource, whose types a library cannot import. */
export type ForeignDocument = HydratedDocument<Foreign>;

/** An input of another resource. */
export type ForeignInput = Untyped;

/** A key of another resource: its id, or one of the unique paths that only its own library knows. */
export type ForeignKey = Untyped & { id?: string | null };

/** The context with a resource's own model, and those that it refers to unless the app has typed them. */
export type ContextWith<Own, Referenced extends string = never> = Context &
  Own & { readonly [Name in Exclude<Referenced, keyof Context>]: Model<Foreign> };

/** The value behind one of the user's types: the one that `Resolvers<Parents>` gives, else its fields. */
export type ParentOf<Parents, Name extends string, Fields> = Name extends keyof Parents
  ? Parents[Name]
  : Fields;

/** What a resolver may return for an `ID`. */
export type IdResult = string | number | Types.ObjectId | Types.UUID;

export type FieldResolver<Parent, Arguments, Result, ResolverContext> = (
  parent: Parent,
  args: Arguments,
  context: ResolverContext,
  info: GraphQLResolveInfo,
) => Awaitable<Result>;

/** Events hold the result under the field's name, unless `resolve` turns them into it. */
export type SubscriptionResolver<Name extends string, Arguments, Result, ResolverContext> =
  | {
      readonly subscribe: FieldResolver<
        unknown,
        Arguments,
        AsyncIterable<Record<Name, Result>>,
        ResolverContext
      >;
      readonly resolve?: never;
    }
  | {
      readonly subscribe: FieldResolver<unknown, Arguments, AsyncIterable<unknown>, ResolverContext>;
      // As a method, it lets the user annotate the event.
      resolve(
        event: unknown,
        args: Arguments,
        context: ResolverContext,
        info: GraphQLResolveInfo,
      ): Awaitable<Result>;
    };

/** `__resolveType` or `__isTypeOf`. */
export type TypeResolver<Value, Answer, ResolverContext> = (
  value: Value,
  context: ResolverContext,
  info: GraphQLResolveInfo,
) => Awaitable<Answer>;
