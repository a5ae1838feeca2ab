// Has every package of a process load graphql 17, which is installed beside 16 under another name.
import module from 'node:module';

module.registerHooks({
  resolve(specifier, context, next) {
    if (!/^graphql($|\/)/.test(specifier)) return next(specifier, context);
    // vitest sets this condition, under which graphql has a second copy of itself.
    const conditions = [...context.conditions].filter((condition) => condition !== 'development');
    return next(specifier.replace('graphql', 'graphql17'), { ...context, conditions });
  },
});
