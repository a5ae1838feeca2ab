import type { HydratedDocumentFromSchema, InferSchemaType, Schema } from 'mongoose';

// `Source` is the type of a schema or of a compiled model.

/** The hydrated document of a schema or a model. */
export type DocumentOf<Source> = Source extends Schema
  ? HydratedDocumentFromSchema<Source>
  : Source extends { hydrate(...stored: never[]): infer Hydrated }
    ? Hydrated
    : never;

/** What a schema or a model stores. */
export type StoredOf<Source> = Source extends Schema
  ? InferSchemaType<Source>
  : Source extends { readonly schema: infer Inner }
    ? InferSchemaType<Inner>
    : never;
