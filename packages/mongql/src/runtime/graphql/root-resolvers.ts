import type { MutationField, QueryField, Resource } from '../../model/resource.js';
import { Doors } from '../request/door.js';
import { writeMany, writeOne } from '../write/mutate.js';
import { assertMayMutate, lendRuntime } from './access.js';
import { RANGE_READERS } from './ranges.js';
import type { Resolver } from './resolver.js';
import type { Runtime } from './runtime.js';
import { refuseUnsetVariables } from './unset-variables.js';

export function queryResolver(runtime: Runtime, resource: Resource, query: QueryField): Resolver {
  return (_root, args, context, info) => {
    refuseUnsetVariables(info.fieldNodes[0], info.variableValues);
    return RANGE_READERS[query.range]({
      request: runtime.requestOf(context, info),
      resource,
      query,
      args,
      info,
    });
  };
}

export function mutationResolver(
  runtime: Runtime,
  resource: Resource,
  { action, target }: MutationField,
): Resolver {
  return guardMutation(runtime, (_root, args, context, info) => {
    const inputs = target === 'single' ? [args.data ?? args.id] : ((args.datas ?? args.ids) as unknown[]);
    const { plan, budget } = runtime.requestOf(context, info);
    const { repeats } = plan.selectionUnder(info);
    // Before the write, which a refusal of its answer would not undo.
    if (repeats > 1) budget.count('served', inputs.length * repeats, resource);
    const door = new Doors(runtime.blueprint.links, context ?? {}, true).to(resource);
    return target === 'single'
      ? writeOne(door, info, action, inputs[0])
      : writeMany(door, info, action, inputs);
  });
}

/** What every mutation gets, the user's too: it needs a viewer, and what was read before it is stale after it. */
export function guardMutation(runtime: Runtime, resolve: Resolver): Resolver {
  return async (root, args, context, info) => {
    assertMayMutate(runtime, context, info);
    lendRuntime(info, runtime);
    try {
      return await resolve(root, args, context, info);
    } finally {
      runtime.forget(info);
    }
  };
}
