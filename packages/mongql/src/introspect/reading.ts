import type { GraphQLScalarType } from 'graphql';
import type { Schema } from 'mongoose';
import type { FieldConfig, GlobalConfig, ResourceDefaults, SubSchemaConfig } from '../config/options.js';
import type { Settings, TypeSettings } from '../config/settings.js';
import type { Reporter } from '../diagnostics/reporter.js';
import type { RowModel } from '../model/resource.js';
import type { Spelling } from '../naming/member-names.js';
import type { Discriminator } from './discriminators.js';

/** The state of reading one resource. */
export interface Reading {
  readonly name: string;
  readonly schema: Schema;
  /** The compiled model, when the user gave one. */
  readonly model: RowModel | undefined;
  /** The global and the schema level. */
  readonly levels: readonly [GlobalConfig, ResourceDefaults & SubSchemaConfig];
  readonly settings: Settings;
  readonly types: TypeSettings;
  /** The schemas of all resources, any of which may be embedded in this one. */
  readonly resourceSchemas: ReadonlySet<Schema>;
  readonly ownerPath: string | undefined;
  readonly isViewer: boolean;
  readonly scalarNamed: (name: string) => GraphQLScalarType | undefined;
  readonly reporter: Reporter;
}

/** The object whose fields are being read. */
export interface Place {
  readonly reading: Reading;
  readonly schema: Schema;
  /** The options of the schema or sub-schema that declares the paths. */
  readonly config: SubSchemaConfig;
  /** Every level above the field. */
  readonly levels: readonly ResourceDefaults[];
  readonly types: TypeSettings;
  /** What a nested object's keys start with in `schema.paths`: `address.`, or nothing. */
  readonly prefix: string;
  /** The same from the resource's root. */
  readonly rootPrefix: string;
  /** What the stems of its enums and embedded types start with. */
  readonly stem: string;
  readonly variants: readonly Discriminator[];
  /** The discriminator key, where mongoose sets one. */
  readonly discriminated: string | undefined;
  /** The names of the object's stored keys, by key or alias. */
  readonly spellings?: ReadonlyMap<string, Spelling>;
  /** Whether only some variants have these paths. */
  readonly isOptional?: boolean;
  /** Whether the sub-schema is that of a list's items. */
  readonly isListItem?: boolean;
  readonly isDocument: boolean;
  readonly depth: number;
}

/** One field, while its type is read. */
export interface Site {
  readonly place: Place;
  readonly path: string;
  /** The field's name, capitalised. */
  readonly word: string;
  /** The field level, in rising precedence. */
  readonly own: readonly FieldConfig[];
}
