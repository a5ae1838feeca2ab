// Has every package of a process load graphql 17, which is installed beside 16 under another name.
import module from 'node:module';

module.registerHooks({
  resolve: (specifier, context, next) => next(specifier.replace(/^graphql(?=$|\/)/, 'graphql17'), context),
});
