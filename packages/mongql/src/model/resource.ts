import type { Mongoose, Model, Schema } from 'mongoose';
import type { Filter, FragmentField, Nullability, RoleConfig } from '../config/options.js';
import type { Settings, TypeSettings } from '../config/settings.js';
import type { Action, Face, Input, OnDelete, Part, Range, Target, View } from '../config/vocabulary.js';
import type { EnumValue } from '../naming/member-names.js';
import type { Nouns } from '../naming/resource-names.js';

/** How mongoose treats one stored value. */
export interface Storage {
  /** The SchemaType's `instance` name, such as `ObjectId`. */
  readonly instance: string;
  /** Throws when the value cannot be of this type. */
  readonly cast: (value: unknown) => unknown;
  /** Like `cast`, after the path's setters. */
  readonly castForQuery: (value: unknown) => unknown;
}

export interface ScalarType {
  readonly kind: 'scalar';
  readonly scalar: string;
  /** What `where` compares with: an `EmailAddress` is searched as a `String`. */
  readonly comparedAs: string;
  readonly storage: Storage;
}

export interface EnumType {
  readonly kind: 'enum';
  readonly name: string;
  readonly values: readonly EnumValue[];
  readonly storage: Storage;
}

export interface ReferenceType {
  readonly kind: 'reference';
  /** Model names as the schema gives them: one for a `ref`, every possible one for a `refPath`. */
  readonly models: readonly string[];
  /** For a `refPath`: where the model's name is stored, beside the field or from the document's root. */
  readonly chooser?: {
    readonly path: string;
    readonly from: 'parent' | 'root';
    readonly union: string;
    readonly fallback: () => unknown;
  };
  readonly storage: Storage;
}

export interface ListType {
  readonly kind: 'list';
  readonly item: FieldType;
}

export interface MapType {
  readonly kind: 'map';
  /** The fields `key` and `value`. */
  readonly shape: Shape;
}

export interface ObjectType {
  readonly kind: 'object';
  readonly shape: Shape;
}

/** A populate virtual. */
export interface RelationType {
  readonly kind: 'relation';
  readonly model: string;
  readonly localField: string;
  readonly foreignField: string;
  readonly result: 'list' | 'one' | 'count';
  readonly match: Filter | ((parent: unknown) => Filter | undefined) | undefined;
  readonly sort: readonly (readonly [path: string, direction: 1 | -1])[];
  readonly skip: number | undefined;
  readonly limit: number | undefined;
}

export type LeafType = ScalarType | EnumType | ReferenceType;
export type FieldType = LeafType | ListType | MapType | ObjectType | RelationType;

/** What a path holds that needs care, as its name or its declaration tells. */
export type Sensitivity = 'password' | 'credential' | 'suspect' | 'privilege' | 'pluginState';

/** What a path's own declaration says, with no wider level's defaults. */
export interface Declared {
  /** The path within its own schema. */
  readonly local: string;
  readonly shows: Readonly<Partial<Record<View, boolean>>>;
  readonly writes: Readonly<Partial<Record<Input, boolean>>>;
  /** `private: true` or `hide: true`, which plugins read to keep it out of JSON. */
  readonly isPrivate: boolean;
  /** The keys that are declared inside a value that is served as one JSON. */
  readonly inside: readonly string[];
}

export interface Field {
  /** The GraphQL name. */
  readonly name: string;
  /** The stored key within its parent. */
  readonly key: string;
  /** The dotted path from the resource's root, at the first place where its shape is used. */
  readonly path: string;
  /** A `virtual` is computed, so nothing filters, sorts or writes by it. */
  readonly role: 'key' | 'stored' | 'discriminator' | 'virtual';
  readonly type: FieldType;
  readonly description: string | undefined;
  readonly deprecated: string | undefined;
  readonly views: Readonly<Record<Face, boolean>>;
  readonly inputs: Readonly<Record<Input, boolean>>;
  /** One boolean for the innermost type, then one for each list around it. */
  readonly nullable: Readonly<Record<Face | Input, Nullability>>;
  readonly inInterface: boolean;
  readonly inFragments: boolean;
  /** It outlives the clearing of an object around it. */
  readonly isKept?: boolean;
  readonly declared: Declared;
  readonly sensitivity?: Sensitivity;
  /** On a viewer: people must not give it to themselves. It may be a secret as well. */
  readonly isPrivilege?: boolean;
  /** The owner path, a timestamp or a discriminator key. */
  readonly isSetByServer?: boolean | undefined;
  /** The views that have the field in their type, and never its value. */
  readonly withheldFrom?: readonly View[];
  /** The roles that read it, where not all do. */
  readonly readRoles?: readonly string[] | undefined;
  /** The roles that may set it, where its options name them. */
  readonly writers?: readonly string[] | undefined;
  /** On a reference: a write may add any id, even one that the writer cannot read. */
  readonly isUnchecked?: boolean;
  readonly onDelete?: OnDelete | undefined;
  /** It is immutable, or one value that is required. */
  readonly isNeverCleared?: boolean;
  /** On a key: its default cannot be known before the document is built. */
  readonly defaultSeesDocument?: boolean;
  /** On a key: makes the id of a new object, where neither mongoose nor a client does. */
  readonly newId?: (() => unknown) | undefined;
  /** The keys of its parent that reading it takes, or `undefined` for all of them. */
  readonly reads: readonly string[] | undefined;
  /** Whether only a mongoose document gives the right value, as with a getter. */
  readonly needsDocument: boolean;
  /** The default for a lean document that lacks the key. */
  readonly fallback: (() => unknown) | undefined;
  /** Whether mongoose gives the default in place of a stored value that it cannot cast, too. */
  readonly defaultsUncastable?: boolean;
}

export interface Variant {
  /** The discriminator's name. */
  readonly name: string;
  readonly stem: string;
  /** What the discriminator key holds. */
  readonly value: unknown;
  /** The fields that it adds to its shape. */
  readonly fields: readonly Field[];
}

/** An object of a resource: the document, a sub-schema, a nested path or a map's entry. */
export interface Shape {
  readonly kind: 'document' | 'subdocument' | 'nested' | 'entry';
  /** What its type names are made from: `UserAddress` gives `SelfUserAddressObject`. */
  readonly stem: string;
  readonly path: string;
  readonly description: string | undefined;
  /** The mongoose schema that declares its paths. */
  readonly schema: Schema;
  /** `_id`. It is among `fields` too. */
  readonly key: Field | undefined;
  readonly fields: readonly Field[];
  readonly discriminatorKey: string;
  readonly variants: readonly Variant[];
  /** A create cannot name a variant, since that would give a privilege. */
  readonly createsBaseOnly?: boolean;
  /** The types that exist: those that are switched on, have a field, and are reached from the document. */
  readonly types: TypeSettings;
  readonly fragments: Readonly<Record<string, readonly FragmentField[]>>;
}

export interface QueryField {
  readonly name: string;
  /** A `key` query takes `by`, and the `viewer` query is `me`. */
  readonly range: Range | 'key' | 'viewer' | 'stats';
  readonly face: Face;
  /** The views whose documents it covers. */
  readonly views: readonly View[];
  readonly part: Part;
}

export interface MutationField {
  readonly name: string;
  readonly action: Action;
  readonly target: Target;
  /** Whose type it returns. */
  readonly face: Face;
  /** It writes the viewer's own document, and so takes no key. */
  readonly isOfViewer?: boolean;
  /** A create that updates where its key is taken. */
  readonly isUpsert?: boolean;
}

export interface SubscriptionField {
  readonly name: string;
  /** The views whose documents it covers. */
  readonly views: readonly View[];
}

/** A reference with `onDelete`, at one stored path. */
export interface DeleteRule {
  readonly path: string;
  readonly field: Field;
}

/** A stored path that holds ids, alone or in lists. */
export interface IdPath {
  readonly path: string;
  readonly storage: Storage;
}

/** A reference or a relation, as a role's `through` follows it. */
export interface Hop {
  /** The field's path. */
  readonly name: string;
  readonly model: string;
  /** What this resource's documents are joined by. */
  readonly local: IdPath;
  /** What the target's are: `_id`, unless this is a relation. */
  readonly foreignPath: string;
  readonly match: Filter | undefined;
}

/** The owner is the role that is listed in the owner path. */
export interface Role extends Pick<RoleConfig, 'when' | 'where'> {
  readonly name: string;
  readonly can: readonly Action[];
  readonly listedIn?: IdPath | undefined;
  /** Roles that follow one field share its `hop`. */
  readonly through?: { readonly hop: Hop; readonly roles: readonly string[] } | undefined;
}

/** A unique index, by which a client can name one document. */
export interface Key {
  readonly name: string;
  /** For each path of the index, the fields that lead to it. */
  readonly members: readonly { readonly name: string; readonly fields: readonly Field[] }[];
  /** From `uniqueBy`: it is unique among one owner's documents. */
  readonly isAmongOwn: boolean;
  readonly collation: object | undefined;
}

export interface Owner extends IdPath {
  /** Whether mongql added the path, because the schema had none. */
  readonly isAdded: boolean;
}

/** A stored document, lean or hydrated, or an object inside one. */
export type Row = Record<string | symbol, unknown>;
export type RowModel = Model<Record<string, unknown>>;

/** All that mongql knows of one schema. SDL, TypeScript, filters and resolvers read it, so they agree. */
export interface Resource {
  /** Capitalised. */
  readonly name: string;
  readonly modelName: string;
  readonly nouns: Nouns;
  /** The compiled model, when the user gave one. */
  readonly model: RowModel | undefined;
  /** The copy of mongoose that built the schema. */
  readonly mongoose: Mongoose;
  readonly shape: Shape;
  /** Its own shape, then every embedded one. */
  readonly shapes: readonly Shape[];
  readonly key: Field & { readonly type: ScalarType };
  readonly owner: Owner | undefined;
  readonly isViewer: boolean;
  /** The owner first, where there is one. */
  readonly roles: readonly Role[];
  /** The views that documents are read in, richest first. */
  readonly views: readonly View[];
  /** Those in which a reference may lead here: Self, and each that has a `Whole` switch on. */
  readonly wholeViews: readonly View[];
  /** The faces that have types, in the styles that are generated. */
  readonly faces: readonly Face[];
  /** Beside the id. Only the compact style has them. */
  readonly keys: readonly Key[];
  readonly isSearchable: boolean;
  readonly deleteRules: readonly DeleteRule[];
  readonly nameField: Field | undefined;
  readonly queries: readonly QueryField[];
  readonly mutations: readonly MutationField[];
  readonly subscriptions: readonly SubscriptionField[];
  /** The model names that its references and relations give. */
  readonly referenced: readonly string[];
  readonly settings: Settings;
}
