import { FACES, styleOf, type Face } from '../config/vocabulary.js';
import type { Reporter } from '../diagnostics/reporter.js';
import { concreteStems } from '../model/links.js';
import type { Resource } from '../model/resource.js';
import { fieldsOf } from '../model/traverse.js';
import { typeNames } from '../naming/generated-names.js';
import type { OwnResolver } from '../runtime/graphql/own-resolver.js';

/** Generated fields that do one job, each in its face, as `Type.field`. */
type Twins = readonly (readonly [face: Face, coordinate: string])[];

/** A resolver that replaces a generated one is often a guard, which the other style would lead around. */
export function warnOfTwins(
  resources: readonly Resource[],
  ownResolvers: readonly OwnResolver[],
  reporter: Reporter,
): void {
  const replaced = new Set(ownResolvers.map(({ type, member }) => `${type}.${member}`));
  for (const resource of resources) {
    if (replaced.size === 0 || new Set(resource.faces.map(styleOf)).size < 2) continue;
    for (const twins of twinsIn(resource)) {
      const [face, own] = twins.find(([, coordinate]) => replaced.has(coordinate)) ?? [];
      if (!face || !own) continue;
      const ofOtherStyle = twins
        .filter(([other]) => styleOf(other) !== styleOf(face))
        .map(([, each]) => each);
      const left = ofOtherStyle.filter((coordinate) => !replaced.has(coordinate));
      if (left.length === 0) continue;
      reporter
        .about(resource.name)
        .warnOfDanger(
          own,
          `Your resolver replaces this, but the ${face === 'compact' ? 'classic' : 'compact'} style still generates ${left.join(', ')}. Replace that too, or move the rule into "roles", "scope", "authorize" or a hook, which both styles follow.`,
        );
    }
  }
}

function* twinsIn({ queries, mutations, shapes }: Resource): Generator<Twins> {
  for (const action of new Set(mutations.map((mutation) => mutation.action)))
    yield mutations
      .filter((each) => each.action === action || (each.isUpsert && action === 'update'))
      .map(({ face, name }) => [face, `Mutation.${name}`]);
  const whole = queries.filter(({ part }) => part === 'whole');
  for (const givesOne of [true, false])
    yield whole
      .filter(({ range }) => ['id', 'key', 'viewer'].includes(range) === givesOne)
      .map(({ face, name }) => [face, `Query.${name}`]);
  for (const shape of shapes) {
    for (const field of fieldsOf(shape)) {
      const faces = FACES.filter((face) => shape.types.object[face] && field.views[face]);
      for (const [index, stem] of concreteStems(shape).entries())
        if (shape.fields.includes(field) || shape.variants[index - 1]?.fields.includes(field))
          yield faces.map((face) => [face, `${typeNames.object(face, stem)}.${field.name}`]);
    }
  }
}
