import type { AdoptOptions } from '../workspace/scaffold/adopt.js';
import type { AppOptions } from '../workspace/scaffold/app.js';
import type { ClientOptions } from '../workspace/scaffold/client.js';
import type { RemoveOptions } from '../workspace/scaffold/remove.js';
import type { ResourceOptions } from '../workspace/scaffold/resource.js';
import type { Generator, Scaffold } from './as-generator.js';

/**
 * `init` has to run where graphql and mongoose, which the others import, are not installed yet. And Nx loads this file
 * with `require`, after which only `import()` reaches another ES module under Yarn's Plug'n'Play.
 */
function onUse<Options>(load: () => Promise<Scaffold<Options>>): Generator<Options> {
  return async (tree, options) =>
    (await import('./as-generator.js')).asGenerator(await load())(tree, options);
}

export const init: Generator<object> = onUse(
  async () => (await import('../workspace/scaffold/init.js')).scaffoldInit,
);
export const resource: Generator<ResourceOptions> = onUse(
  async () => (await import('../workspace/scaffold/resource.js')).scaffoldResource,
);
export const adopt: Generator<AdoptOptions> = onUse(
  async () => (await import('../workspace/scaffold/adopt.js')).adoptModels,
);
export const app: Generator<AppOptions> = onUse(
  async () => (await import('../workspace/scaffold/app.js')).scaffoldApp,
);
export const client: Generator<ClientOptions> = onUse(
  async () => (await import('../workspace/scaffold/client.js')).scaffoldClient,
);
export const remove: Generator<RemoveOptions> = onUse(
  async () => (await import('../workspace/scaffold/remove.js')).removeResource,
);
