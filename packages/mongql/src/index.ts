import './config/mongoose-augmentation.js';

export * from './ast/index.js';
export type { Context, Viewer } from './config/context.js';
export type {
  FieldConfig,
  Filter,
  GlobalConfig,
  Limits,
  MongqlOptions,
  ResourceDefinition,
  SchemaConfig,
  Scope,
  SubSchemaConfig,
  VirtualConfig,
  WriteRequest,
} from './config/options.js';
export type { View } from './config/vocabulary.js';
export type { Diagnostic } from './diagnostics/diagnostic.js';
export { MongqlError } from './diagnostics/mongql-error.js';
export type * from './typescript/resolver-types.js';
