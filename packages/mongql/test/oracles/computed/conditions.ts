import { isPlain, valueAt, type Plain } from '../random/plain.js';
import { LIST_RELATIONS } from '../random/fields.js';

/** A document that the viewer can read: as it is stored, and as it is served with its links. */
export interface Thing {
  stored: Plain;
  served: Plain;
}

/** Gives the form in which texts are compared. */
export type Fold = (value: unknown) => unknown;

export const LISTS = ['links', ...LIST_RELATIONS];

function compares(held: unknown, operator: string, given: unknown, fold: Fold): boolean {
  const [value, operand] = [fold(held ?? null), fold(given)] as [number, number];
  if (operator === 'exists') return (value !== null) === given;
  if (operator === 'eq' || operator === 'ne') return (value === operand) === (operator === 'eq');
  if (operator === 'in' || operator === 'nin')
    return (given as unknown[]).some((each) => fold(each) === value) === (operator === 'in');
  const results = { gt: value > operand, gte: value >= operand, lt: value < operand, lte: value <= operand };
  return typeof value === typeof operand && results[operator as keyof typeof results];
}

/** Works out a `where` for one thing, or for a missing one, by following what was served. */
export function matcher(things: readonly Thing[], fold: Fold) {
  const thingOf = (link: unknown) => things.find(({ served }) => served.id === valueAt(link, 'id'));

  const holdsAt = (value: unknown, condition: Plain): boolean =>
    Object.entries(condition).every(([name, operand]) =>
      isPlain(operand) ? holdsAt(valueAt(value, name), operand) : compares(value, name, operand, fold),
    );

  const holdsOfList = (list: unknown, condition: Plain) =>
    Object.entries(condition).every(([name, operand]) => {
      const results = ((list ?? []) as Plain[]).map(
        (item) => name === 'exists' || holds(thingOf(item), operand as Plain),
      );
      if (name === 'every') return results.every(Boolean);
      return results.some(Boolean) === (name === 'exists' ? operand : name === 'some');
    });

  function holds(thing: Thing | undefined, where: Plain): boolean {
    return Object.entries(where).every(([name, given]) => {
      const operand = given as Plain;
      if (name === 'and') return (given as Plain[]).every((each) => holds(thing, each));
      if (name === 'or') return (given as Plain[]).some((each) => holds(thing, each));
      if (name === 'not') return !holds(thing, operand);
      if (name === 'exists') return (thing !== undefined) === given;
      if (name === 'id')
        return 'eq' in operand ? thing?.served.id === operand.eq : thing?.served.id !== operand.ne;
      if (name === 'link') return holds(thingOf(thing?.served.link), operand);
      if (LISTS.includes(name)) return holdsOfList(thing?.served[name], operand);
      return holdsAt(thing?.stored[name], operand);
    });
  }
  return holds;
}
