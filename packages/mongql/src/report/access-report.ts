import type { Resource } from '../model/resource.js';
import { hasRoles } from '../model/roles.js';
import { differingFields } from './differing-fields.js';
import { code, table } from './markdown.js';
import { whoHolds, whoMay } from './who-may.js';

export interface ReportedApi {
  readonly resources: readonly Resource[];
  /** The mutations that need no viewer. */
  readonly openMutations: ReadonlySet<string>;
  /** The root fields that the user's own code answers, such as `Query.feed`. */
  readonly ownRootFields: readonly string[];
}

/** Who may read, create, update and delete each resource, in Markdown: one row each, and one line for its fields. */
export function printAccessReport({ resources, openMutations, ownRootFields }: ReportedApi): string {
  const sorted = resources.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const fields = sorted.flatMap((resource) => {
    const line = differingFields(resource);
    return line ? `- ${resource.name}: ${line}` : [];
  });
  const roles = sorted.filter(hasRoles).map((resource) => `- ${resource.name}: ${whoHolds(resource)}`);
  const own = ownRootFields.toSorted().map((coordinate) => {
    const isOpen =
      coordinate.startsWith('Mutation.') && openMutations.has(coordinate.slice('Mutation.'.length));
    return `- ${code(coordinate)}${isOpen ? ', open to **anyone**' : ''}`;
  });
  const sections = [
    '# Access',
    table(
      ['Resource', 'Owner path', 'Read', 'Create', 'Update', 'Delete', 'Scope'],
      sorted.map((resource) => whoMay(resource, openMutations)),
    ),
    ...(roles.length > 0 ? ['## Roles', roles.join('\n')] : []),
    ...(fields.length > 0 ? ['## Fields that differ', fields.join('\n')] : []),
    ...(own.length > 0
      ? ['## Your own resolvers', 'Their code decides what they read and write.', own.join('\n')]
      : []),
  ];
  return `${sections.join('\n\n')}\n`;
}
