import { Kind, isTypeDefinitionNode, type TypeDefinitionNode } from 'graphql';
import { validateSDL } from 'graphql/validation/validate.js';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import type { Reporter } from '../diagnostics/reporter.js';
import { SCALAR_CATALOG, SPECIFIED_SCALARS } from '../scalars/scalar-catalog.js';
import type { TypeRegistry } from '../typedefs/type-registry.js';
import type { UserTypedefs } from './parse-typedefs.js';
import type { Stitched } from './stitch-typedefs.js';

/** What SDL validation says of a type or a directive that another resource may yet define. */
const OPEN_UNTIL_LINKED = /^(Unknown type|Unknown directive|Cannot extend type)/;

/** Validates the user's definitions. Generated types stand in by name alone, which keeps a large API quick. */
export function checkOwnTypedefs({ documents, own }: Stitched, user: UserTypedefs, isLinked: boolean): void {
  if (own.length === 0) return;
  const ownNames = new Set(own.map((node) => (isTypeDefinitionNode(node) ? node.name : undefined)));
  const standIns = Object.values(documents)
    .flatMap(({ definitions }) => definitions)
    .filter(isTypeDefinitionNode)
    .filter(({ name }) => !ownNames.has(name))
    .map(({ kind, name }) => ({ kind, name }));
  for (const { message, nodes = [] } of validateSDL({
    kind: Kind.DOCUMENT,
    definitions: [...standIns, ...own],
  })) {
    if (isLinked || !OPEN_UNTIL_LINKED.test(message)) user.report(nodes, message);
  }
}

/** Reports `scalar` and `scalars` options that name no scalar. */
export function checkScalars(
  registry: TypeRegistry,
  types: ReadonlyMap<string, TypeDefinitionNode>,
  reporter: Reporter,
): void {
  for (const [name, { resource, path }] of registry.scalars) {
    const kind = types.get(name)?.kind;
    if (
      SPECIFIED_SCALARS.has(name) ||
      kind === Kind.SCALAR_TYPE_DEFINITION ||
      kind === Kind.ENUM_TYPE_DEFINITION
    )
      continue;
    const hint =
      didYouMean(name, SCALAR_CATALOG.keys()) || ` Declare it in your typedefs with "scalar ${name}".`;
    reporter.about(resource).error(path, `There is no scalar "${name}".${hint}`);
  }
}
