import type { Reporter } from '../diagnostics/reporter.js';
import type { Links } from '../model/links.js';
import type { Resource } from '../model/resource.js';
import { Emission } from './emission.js';
import { emitInputs } from './emit-inputs.js';
import { emitKey, emitRoles } from './emit-keys.js';
import { emitObjects } from './emit-objects.js';
import { emitOrderBy } from './emit-order-by.js';
import { emitRootFields } from './emit-root-fields.js';
import { emitSubscriptions } from './emit-subscriptions.js';
import { emitWhere } from './emit-where.js';
import { TypeRegistry } from './type-registry.js';

/** Every generated type and root field. The result does not depend on the order of the resources. */
export function emitTypedefs(resources: readonly Resource[], links: Links, reporter: Reporter): TypeRegistry {
  const registry = new TypeRegistry(reporter);
  for (const resource of resources.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    const emission = new Emission(resource, links, registry, reporter.about(resource.name));
    emitObjects(emission);
    emitInputs(emission);
    if (resource.faces.includes('compact')) emitCompactArguments(emission);
    emitRootFields(emission);
    emitSubscriptions(emission);
  }
  return registry;
}

/** Other resources' references and relations take these, whichever root fields are on. */
function emitCompactArguments(emission: Emission): void {
  emitKey(emission);
  emitRoles(emission);
  emitWhere(emission, 'compact');
  emitOrderBy(emission, 'compact');
}
