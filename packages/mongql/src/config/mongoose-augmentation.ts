import type { FieldConfig, SchemaConfig, SubSchemaConfig } from './options.js';

// The type parameters of a merged declaration may be left out only where all of them have defaults.
declare module 'mongoose' {
  interface Schema {
    mongql?: SchemaConfig & SubSchemaConfig;
  }

  interface SchemaOptions {
    /** Like `schema.mongql`, but it survives `clone()`. mongoose refuses it on a discriminator's schema. */
    mongql?: SchemaConfig & SubSchemaConfig;
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- merging needs mongoose's own parameter
  interface SchemaTypeOptions<T> {
    mongql?: FieldConfig;
  }
}
