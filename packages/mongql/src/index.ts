import { Mongql } from './engine/mongql.js';
import './config/mongoose-augmentation.js';

export { Mongql, type Generated } from './engine/mongql.js';
export default Mongql;

export * from './ast/index.js';
export type { Context, Viewer, ViewerContext } from './config/context.js';
export type {
  FieldConfig,
  Filter,
  GlobalConfig,
  Limits,
  MongqlOptions,
  ResourceDefinition,
  RoleConfig,
  SchemaConfig,
  Scope,
  SubSchemaConfig,
  VirtualConfig,
  WriteRequest,
} from './config/options.js';
export type { View } from './config/vocabulary.js';
export type { Diagnostic } from './diagnostics/diagnostic.js';
export { MongqlError } from './diagnostics/mongql-error.js';
export { access, type Access, type FindOptions } from './runtime/graphql/access.js';
export { execute } from './runtime/graphql/execute.js';
export { apiError, type ErrorCode, type FieldProblem } from './runtime/errors.js';
export type * from './typescript/resolver-types.js';

// What `require('mongql')` returns.
export { commonJsExports as 'module.exports' } from './engine/common-js.js';
