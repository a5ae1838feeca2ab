import { isDeepStrictEqual } from 'node:util';
import type { Context } from '../../config/context.js';
import { isRecord } from '../../config/vocabulary.js';
import type { Resource } from '../../model/resource.js';
import { viewerIdOf } from '../policy/viewer.js';

type Members = Readonly<Record<string, unknown>>;

/**
 * Gives a test of whether two contexts are owed the same documents. Wrappers around resolvers often copy the context for
 * each field, and such copies must share their reads. One that has another viewer or tenant must not.
 */
export function sameContextTest(resources: readonly Resource[]): (one: Context, other: Context) => boolean {
  const names = ['dbSession', ...resources.map(({ name }) => name)];
  const hasFunctions = resources.some(({ settings, roles }) =>
    [...Object.values(settings.scope), ...roles.flatMap(({ when, where }) => [when, where])].some(
      (rule) => typeof rule === 'function',
    ),
  );
  return (one, other) =>
    isDeepStrictEqual(viewerIdOf(one), viewerIdOf(other)) &&
    names.every((name) => (one as Members)[name] === (other as Members)[name]) &&
    // The function of a scope or a role may read anything in it.
    (!hasFunctions || haveSameMembers(one as Members, other as Members));
}

function haveSameMembers(one: Members, other: Members): boolean {
  const prototype = Object.getPrototypeOf(one) as object | null;
  // An instance of a class may have private members, which cannot be compared.
  const isInstance = prototype !== null && !isRecord(one) && Object.hasOwn(prototype, 'constructor');
  if (isInstance || prototype !== Object.getPrototypeOf(other)) return false;
  return [...Reflect.ownKeys(one), ...Reflect.ownKeys(other)].every((key) => {
    const [own, theirs] = [one, other].map((context): unknown => Reflect.get(context, key));
    return own === theirs || (isRecord(own) && isDeepStrictEqual(own, theirs));
  });
}
