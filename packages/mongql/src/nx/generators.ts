import { adoptModels, type AdoptOptions } from '../workspace/scaffold/adopt.js';
import { scaffoldApp, type AppOptions } from '../workspace/scaffold/app.js';
import { scaffoldClient, type ClientOptions } from '../workspace/scaffold/client.js';
import { scaffoldInit } from '../workspace/scaffold/init.js';
import { removeResource, type RemoveOptions } from '../workspace/scaffold/remove.js';
import { scaffoldResource, type ResourceOptions } from '../workspace/scaffold/resource.js';
import { asGenerator, type Generator } from './as-generator.js';

export const init: Generator<object> = asGenerator(scaffoldInit);
export const resource: Generator<ResourceOptions> = asGenerator(scaffoldResource);
export const adopt: Generator<AdoptOptions> = asGenerator(adoptModels);
export const app: Generator<AppOptions> = asGenerator(scaffoldApp);
export const client: Generator<ClientOptions> = asGenerator(scaffoldClient);
export const remove: Generator<RemoveOptions> = asGenerator(removeResource);
