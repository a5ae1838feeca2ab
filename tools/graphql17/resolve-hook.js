// Has every package of a process load graphql 17, which is installed beside 16 under another name.
import module from 'node:module';

/** @typedef {{ conditions: Iterable<string> }} Context */

/**
 * @param {string} specifier
 * @param {Context} context
 * @param {(specifier: string, context: Context) => unknown} next
 * @returns {unknown}
 */
function resolve(specifier, context, next) {
  if (!/^graphql($|\/)/.test(specifier)) return next(specifier, context);
  // vitest sets this condition, under which graphql has a second copy of itself.
  const conditions = [...context.conditions].filter((condition) => condition !== 'development');
  return next(specifier.replace('graphql', 'graphql17'), { ...context, conditions });
}

// @ts-expect-error The types are Node 20's, and this file runs on Node 24.
module.registerHooks({ resolve });
