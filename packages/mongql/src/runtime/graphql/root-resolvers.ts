import type { MutationField, QueryField, Resource } from '../../model/resource.js';
import { guardedShapes } from '../../model/sight.js';
import { Doors } from '../request/door.js';
import type { Written } from '../write/change.js';
import { runMutation } from '../write/run-mutation.js';
import { assertMayMutate, lendRuntime } from './access.js';
import { RANGE_READERS } from './ranges.js';
import type { Resolver } from './resolver.js';
import type { Runtime } from './runtime.js';
import { SharedWork } from './shared-work.js';
import { refuseUnsetVariables } from './unset-variables.js';

export function queryResolver(runtime: Runtime, resource: Resource, query: QueryField): Resolver {
  return (root, args, context, info) => {
    const kept = root instanceof SharedWork ? root.roots : undefined;
    if (kept?.has(info.path.key)) return kept.get(info.path.key);
    refuseUnsetVariables(info.fieldNodes[0], info);
    const request = runtime.requestOf(context, info);
    const result = RANGE_READERS[query.range]({ request, resource, query, args, info });
    kept?.set(info.path.key, result);
    return result;
  };
}

export function mutationResolver(runtime: Runtime, resource: Resource, mutation: MutationField): Resolver {
  const { name, target, face } = mutation;
  const isOpen = runtime.blueprint.openMutations.has(name);
  const write = guardMutation(runtime, (_root, args, context, info) => {
    const { plan, budget } = runtime.requestOf(context, info);
    const { repeats } = plan.selectionUnder(info);
    refuseUnsetVariables(info.fieldNodes[0], info);
    const door = new Doors(runtime.blueprint.links, context ?? {}, true).to(resource);
    const expect = (documents: number): void => {
      if (repeats > 1) budget.count('served', documents * repeats, resource);
    };
    return runMutation({ door, mutation, args, info, isOpen, budget, expect });
  });
  return async (root, args, context, info) => {
    const written = (await write(root, args, context, info)) as Written[];
    if (guardedShapes(resource, face).size > 0) {
      const sights = runtime.requestOf(context, info).sightsOn(resource);
      for (const { row, sight } of written) sights.set(row, sight);
    }
    return target === 'single' ? written[0]?.row : written.map(({ row }) => row);
  };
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
