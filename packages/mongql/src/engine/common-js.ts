import * as helpers from '../ast/index.js';
import { MongqlError } from '../diagnostics/mongql-error.js';
import { apiError } from '../runtime/errors.js';
import { access } from '../runtime/graphql/access.js';
import { execute } from '../runtime/graphql/execute.js';
import { Mongql } from './mongql.js';

const named = { ...helpers, Mongql, default: Mongql, MongqlError, access, apiError, execute };

/** The class with every named export on it, so that `require` gives the class and can be destructured too. */
export const commonJsExports: typeof Mongql & typeof named = Object.assign(Mongql, named);
