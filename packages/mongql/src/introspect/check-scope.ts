import type { Schema } from 'mongoose';
import type { Filter } from '../config/options.js';
import { isRecord } from '../config/vocabulary.js';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import { pathsIn } from '../model/paths-in.js';
import { topKey } from '../model/traverse.js';
import { discriminatorsOf } from './discriminators.js';
import { discriminatorKeyOf, internalsOf } from './mongoose-internals.js';
import type { Reading } from './reading.js';

/**
 * Under `$ne` a misspelt path matches every document, and would serve what the scope is there to hide. A global scope
 * is not checked, since it may name a path that only some resources have.
 */
export function checkScope({ schema, levels: [, own], reporter }: Reading): void {
  for (const [view, scope] of Object.entries(own.scope ?? {})) {
    for (const { path, hint } of isRecord(scope) ? undeclaredPathsIn(scope, schema) : []) {
      const message = `The schema has no stored path "${path}".${hint} If it is stored but not declared, give the scope as a function.`;
      if (hint) reporter.error(`scope.${view}`, message);
      else reporter.warn(`scope.${view}`, message);
    }
  }
}

/** The paths of a filter that a strict schema does not store, each with the nearest that it does. */
export function undeclaredPathsIn(filter: Filter, schema: Schema): { path: string; hint: string }[] {
  if (!internalsOf(schema).options.strict) return [];
  const schemas = [schema, ...discriminatorsOf(schema).map((variant) => variant.schema)];
  const known = [...new Set(schemas.flatMap((each) => Object.keys(internalsOf(each).paths)))];
  // mongoose adds these only when it compiles a model.
  const late = ['_id', internalsOf(schema).options.versionKey, discriminatorKeyOf(schema)];
  const isStored = (path: string): boolean =>
    late.includes(topKey(path)) ||
    known.some((name) => `${path}.`.startsWith(`${name}.`) || name.startsWith(`${path}.`));
  return pathsIn(filter)
    .filter((path) => !isStored(path))
    .map((path) => ({ path, hint: didYouMean(path, known) }));
}
