import type { DocumentNode } from 'graphql';
import type { Document } from 'mongoose';
import type { Context, ViewerContext } from './context.js';
import type { DocumentOf, StoredOf } from './schema-types.js';
import type { Action, Input, OnDelete, Part, Range, Readers, Style, Target, View } from './vocabulary.js';

type Switches<Key extends string, Below = never> = { readonly [K in Key]?: boolean | Below };
type PartSwitches = Switches<Part | 'nameandid'>;
type ViewSwitches = Switches<View, PartSwitches> & PartSwitches;
type TargetSwitches = Switches<Target> | readonly [single: boolean, multi: boolean];
type ViewList = boolean | readonly (View | Capitalize<View>)[];

/** Nests range, view and part. Any level may be skipped, and the more specific key wins. */
export type QuerySwitches = Switches<Range, ViewSwitches> &
  ViewSwitches & {
    /** `false` drops the names without `All`, such as `getSelfUsersWhole`. */
    readonly shortNames?: boolean;
  };

/** Nests action and target. Either level may be skipped, and the more specific key wins. */
export type MutationSwitches = Switches<Action, TargetSwitches> & Switches<Target>;

export interface TypeSwitches {
  readonly object?: boolean | Switches<View>;
  readonly input?: boolean | Switches<Input>;
  readonly interface?: boolean;
  readonly enum?: boolean;
  readonly union?: boolean;
  readonly fragment?: boolean;
}

export interface TypeGenerateOptions extends TypeSwitches {
  readonly type?: boolean | TypeSwitches;
}

export interface GenerateOptions extends TypeGenerateOptions {
  readonly query?: boolean | QuerySwitches;
  readonly mutation?: boolean | MutationSwitches;
}

export interface OperationsOptions {
  readonly module?: 'esm' | 'cjs';
  /** Whether a `.js` or `.ts` file tags its operations with `gql` from graphql-tag. */
  readonly importGql?: boolean;
}

export interface OutputOptions {
  /** The folder for one `.graphql` file per resource. */
  readonly SDL?: string;
  /** The older spelling of `SDL`. */
  readonly dir?: string;
  /** The folder for one `.json` syntax tree per resource. */
  readonly AST?: string;
  /** A `.graphql`, `.js` or `.ts` file for the fragments and operations. */
  readonly Operation?: string;
  readonly Operations?: OperationsOptions;
}

export interface Limits {
  /** Documents in an `All` or `Filtered` result. Default 10,000. */
  readonly rows: number;
  /** The largest `limit`, `first` or `last`. Default 1,000. */
  readonly page: number;
  /** Documents in one multi mutation. Default 1,000. */
  readonly batch: number;
  /** Documents served to one request, references included. Default 100,000. */
  readonly documents: number;
  /** The ids that one hop of a role's `through`, or of a condition across a reference, may lead to. Default 100,000. */
  readonly related: number;
  /** A filter's nesting. Default 20. */
  readonly filterDepth: number;
  /** A filter's values. Default 10,000. */
  readonly filterSize: number;
  /** One database read, in milliseconds. Default 10,000. */
  readonly timeMs: number;
  /** The subscriptions that one signed-in viewer has open in one process. Default 100. */
  readonly subscriptions: number;
}

/** A MongoDB filter over stored paths. */
export type Filter = Readonly<Record<string, unknown>>;
export type Scope = Filter | ((context: Context) => Filter | Promise<Filter>);

/** Who stands in for the owner of a document. With several conditions, all must hold. */
export interface RoleConfig {
  /** The viewer holds the role when this gives `true`, as in `({ user }) => user.role === 'admin'`. */
  readonly when?: (context: ViewerContext) => boolean | Promise<boolean>;
  /** The stored path that holds the viewer's id, alone or in a list: `'editors'`, `'members.user'`. */
  readonly listedIn?: string;
  /** A filter that the document matches. From a function, `undefined` and null match nothing, also as values. */
  readonly where?:
    Filter | ((context: ViewerContext) => Filter | null | undefined | Promise<Filter | null | undefined>);
  /** A reference or a populate virtual that leads to a document on which the viewer holds `role`. */
  readonly through?: string;
  /** The role, or one of the roles, to hold at the other end of `through`. */
  readonly role?: string | readonly string[];
  /** The writes that the role allows. None by default, and every role reads. */
  readonly can?: readonly Action[];
}

export interface RolesConfig {
  /** Built in. Only its writes can be narrowed, from all three. */
  readonly owner?: Pick<RoleConfig, 'can'>;
  readonly [name: string]: RoleConfig | undefined;
}

export interface WriteRequest {
  readonly action: Action;
  /** The capitalised resource. */
  readonly resource: string;
  readonly context: Context;
  /** The input of a create or an update. */
  readonly data: Readonly<Record<string, unknown>> | undefined;
  /** The stored document of an update or a delete. */
  readonly document: Document<unknown> | undefined;
}

/** The strings, numbers, booleans and dates of an input. Its other values have other types than the stored ones. */
type PlainValues<Stored> = {
  readonly [Key in keyof Stored]?: NonNullable<Stored[Key]> extends string | number | boolean | Date
    ? Stored[Key] | null
    : unknown;
};

/** What `authorize` gets, where `Source` is the type of the resource's schema or model. */
type WriteRequestOf<Source> = unknown extends Source
  ? WriteRequest
  : WriteRequest & {
      readonly data: PlainValues<StoredOf<Source>> | undefined;
      readonly document: DocumentOf<Source> | undefined;
    };

/** As a method, one that is typed for a schema also fits where the options of any schema do. */
interface Authorizer<Request> {
  authorize(request: Request): boolean | Promise<boolean>;
}

/** Booleans from the innermost type outwards: `[false, true]` is `[T!]`. */
export type Nullability = readonly boolean[];

/** Field options that a wider level may set as the default for its fields. */
export interface FieldDefaults {
  /** Overrides what `required` implies. */
  readonly nullable?: {
    readonly object?: Nullability | { readonly [V in View]?: Nullability };
    readonly input?: Nullability | { readonly [I in Input]?: Nullability };
  };
  /** Where the field appears. `false` leaves it out everywhere. */
  readonly attach?: boolean | Omit<TypeSwitches, 'union'>;
  /** Short for `attach.input`. */
  readonly writable?: boolean;
  /** The views that lack the field. */
  readonly excludePartitions?: ViewList;
  /** Marks the field as deprecated, with this reason. */
  readonly deprecated?: string | boolean;
}

/** `mongql` in a path's options. */
export interface FieldConfig extends FieldDefaults {
  /**
   * Who may read the field: a word, or a list of roles such as `['owner', 'admin']`. It narrows the resource's
   * `readers`, and shows a path that looks like a secret.
   */
  readonly readers?: Readers | readonly string[];
  /** The roles that may set the field. On the owner path, those that may give a document to someone else. */
  readonly writers?: readonly string[];
  /** `false` lets a reference take any id. With `readers`, a write may otherwise add only what the writer can read. */
  readonly checked?: boolean;
  /** On a reference: what a delete of its target does. It is refused, deletes this document too, or clears the path. */
  readonly onDelete?: OnDelete;
  /** Any of graphql-scalars, `Password`, `Username` or your own. It also becomes a mongoose validator. */
  readonly scalar?: string;
  /** The GraphQL name of the field. */
  readonly name?: string;
  readonly description?: string;
}

export interface VirtualConfig extends FieldConfig {
  /** A scalar or a list of one, as SDL: `String`, `[Int!]!`. */
  readonly type: string;
  /** The paths that the getter reads. Without it, the whole document is read. */
  readonly needs?: readonly string[];
}

/** A field, or a field with the fragment or the fields to select under it. */
export type FragmentField = string | readonly [field: string, selection: string | readonly FragmentField[]];

interface PathOptions {
  /** Field options by path, for nested objects, a plugin's paths and schemas that you would rather not edit. */
  readonly fields?: Readonly<Record<string, FieldConfig>>;
  /** Describes the type. */
  readonly description?: string;
}

interface TypeDefaults extends FieldDefaults {
  /** Custom fragments, such as `{ Info: ['name', ['address', 'RefsNone']] }`. */
  readonly Fragments?: Readonly<Record<string, readonly FragmentField[]>>;
  /** Getter virtuals to expose, by name. */
  readonly virtuals?: Readonly<Record<string, VirtualConfig>>;
}

/** `mongql` on an embedded schema. */
export interface SubSchemaConfig extends TypeDefaults, PathOptions {
  /** The embedded type's name: `Place` gives `SelfPlaceObject` and `CreatePlaceInput`. */
  readonly type?: string;
  readonly generate?: boolean | TypeGenerateOptions;
}

/** Options of a resource that the global level may set for all of them. */
export interface ResourceDefaults<Source = unknown> extends TypeDefaults {
  /** Who may read the documents. It also closes the paths that look like secrets or privileges. */
  readonly readers?: Readers;
  /** Who stands in for the owner, by name. It needs `readers`. A schema's keys win over those of the global role. */
  readonly roles?: RolesConfig;
  /** Adds `postStats` to the compact style: counts, sums, averages, least and greatest values, and groups. */
  readonly stats?: boolean;
  /** Adds the subscription `postChanges` to the compact style. It needs a replica set. */
  readonly live?: boolean;
  /** Which queries, mutations and types exist. All do by default. */
  readonly generate?: boolean | GenerateOptions;
  /** Same as `generate.type.interface`. */
  readonly generateInterface?: boolean;
  /** `base`: views that are not generated. `extra`: views that leave embedded objects out. */
  readonly global_excludePartitions?: { readonly base?: ViewList; readonly extra?: ViewList };
  /** Files that `generate()` writes. `true` is SDL into `./SDL`. */
  readonly output?: boolean | OutputOptions;
  /** Shapes a `.js` or `.ts` file in `output.Operation`. */
  readonly Operations?: OperationsOptions;
  /** Alphabetical SDL. On by default. */
  readonly sort?: boolean | { readonly fields?: boolean; readonly nodes?: boolean };
  /** The GraphQL scalar for a mongoose type, such as `{ Number: 'Int' }`. */
  readonly scalars?: Readonly<Record<string, string>>;
  readonly limits?: Partial<Limits>;
  /** `false` drops the resource's name from the names of embedded types. */
  readonly appendRTypeToEmbedTypesKey?: boolean;
  /** Leaves the schema out. */
  readonly skip?: boolean;
  /** The path that holds the owner's id, or `false` for shared data. `_id` for the viewer, else `user`. */
  readonly owner?: string | false;
  /** Bounds every read in a view. `self` also bounds updates and deletes. */
  readonly scope?: { readonly [V in View]?: Scope };
  /** Runs before each write, which goes ahead only on a truthy result. */
  readonly authorize?: Authorizer<WriteRequestOf<Source>>['authorize'];
  /** Mutations that need no viewer, such as `'Mutation.createUser'`. */
  readonly unAuthOpsList?: readonly string[];
  /** Paths that together are unique among one owner's documents. */
  readonly uniqueBy?: string | readonly string[];
  /** New names for generated root fields, such as `{ createUser: 'signUp' }`. */
  readonly operationNameMapper?: Readonly<Record<string, string>>;
  /** The path that `NameAndId` reads. Default `name`. */
  readonly nameField?: string;
}

/** SDL as text, as a syntax tree, or as text with the file name that errors should give. */
export type Typedefs = string | DocumentNode | { readonly body: string; readonly name: string };

/** A resolver map or a list of them, as `makeExecutableSchema` takes it. */
export type ResolverMap = object;

/** `schema.mongql`. `satisfies SchemaConfig<typeof postSchema>` also types what `authorize` gets. */
export interface SchemaConfig<Source = unknown> extends ResourceDefaults<Source>, PathOptions {
  /** The resource's name. A compiled model gives its own. */
  readonly resource?: string;
  /** The plural in generated names, where the English rule is wrong. */
  readonly plural?: string;
  readonly TypeDefs?: Typedefs | readonly Typedefs[];
  readonly Resolvers?: ResolverMap;
}

/** The global level, as in `mongql.config.ts`. */
export interface GlobalConfig extends ResourceDefaults {
  /** The resource whose documents are the viewers. Default `User`. */
  readonly viewer?: string;
  /** `classic` has a type and queries for each view, and is the default. `compact` has `Post`, `post` and `posts`. */
  readonly styles?: readonly Style[];
  /** A folder, or `init` by resource and `base` for what belongs to none. */
  readonly Typedefs?:
    | string
    | {
        readonly init?: string | Readonly<Record<string, Typedefs | readonly Typedefs[]>>;
        readonly base?: Typedefs | readonly Typedefs[];
      };
  /** A folder, or `init` by resource and `base` for what belongs to none. */
  readonly Resolvers?:
    | string
    | {
        readonly init?: string | Readonly<Record<string, ResolverMap>>;
        readonly base?: string | ResolverMap;
      };
}

/** A mongoose schema, of any document type and any copy of mongoose. */
export interface AnySchema {
  readonly paths: object;
}

/** A compiled mongoose model. */
export interface AnyModel {
  readonly modelName: string;
  readonly schema: AnySchema;
}

/** A schema with its options beside it, not on it. Generated libraries export one. */
export interface ResourceDefinition {
  readonly schema: AnySchema | AnyModel;
  /** Wins over `schema.mongql`. */
  readonly config: SchemaConfig;
}

export interface MongqlOptions extends GlobalConfig {
  /** Schemas, compiled models, definitions, or a folder of files that export them. */
  readonly Schemas?: string | readonly (AnySchema | AnyModel | ResourceDefinition)[];
}
