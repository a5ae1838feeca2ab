import fc from 'fast-check';
import { ALL_FIELDS, FIELDS, FLAGS, LIST_RELATIONS, type Field } from './fields.js';
import { thingToken } from './ids.js';
import { isPlain, listOf, nestedAt, record, sometimes, type Plain } from './plain.js';
import { leafOf, mapKey, number, text } from './values.js';

type Condition = fc.Arbitrary<Plain>;

const under = (keys: readonly string[], value: fc.Arbitrary<unknown>): Condition =>
  fc.tuple(fc.constantFrom(...keys), value).map(([key, inner]) => ({ [key]: inner }));

/** What both languages have. `$` is the start of an operator's name. */
function comparisons($: string, operand: fc.Arbitrary<unknown>) {
  const named = (...names: string[]) => names.map((name) => $ + name);
  const orNull = fc.option(operand, { freq: 3 });
  return [
    under(named('eq', 'ne'), orNull),
    under(named('gt', 'gte', 'lt', 'lte'), operand),
    under(named('in', 'nin'), listOf(orNull, 0, 2)),
    under(named('exists'), fc.boolean()),
  ];
}

function combined(simple: Condition, lists: string[], not?: string): Condition {
  return fc.oneof(
    { weight: 6, arbitrary: simple },
    { weight: 2, arbitrary: under(lists, listOf(simple, 1, 2)) },
    { weight: not ? 1 : 0, arbitrary: under([not ?? ''], simple) },
  );
}

const exists = under(['exists'], fc.boolean());

function whereOfItem(field: Field): Condition {
  if (field.kind === 'object') return fc.oneof(exists, whereOfFields(field.fields));
  if (field.kind === 'map')
    return record<Plain>({ key: mapKey, value: fc.oneof(...comparisons('', number)) });
  const literal = fc
    .tuple(under(['contains', 'startsWith', 'endsWith', 'eq'], text), fc.boolean())
    .map(([condition, ignoreCase]) => ({ ...condition, ignoreCase }));
  return fc.oneof(...comparisons('', leafOf(field)), ...(field.kind === 'text' ? [literal] : []));
}

/** Objects and lists come up more often than leaves, since more can go wrong there. */
const weightOf = (field: Field) => (field.kind === 'object' ? 4 : field.list ? 2 : 1);

function whereOfFields(fields: readonly Field[]): Condition {
  return fc.oneof(
    ...fields.map((field) => {
      const item = whereOfItem(field);
      const quantified = under(['some', 'every', 'none'], item);
      const path = field.variant ? `as${field.variant}.${field.name}` : field.name;
      const condition = field.list ? fc.oneof(exists, quantified, quantified) : item;
      return { weight: weightOf(field), arbitrary: condition.map((inner) => nestedAt(path, inner)) };
    }),
  );
}

export const where = combined(
  fc.oneof(
    { weight: 8, arbitrary: whereOfFields(FIELDS) },
    { weight: 1, arbitrary: under(['id'], fc.oneof(...comparisons('', thingToken))) },
    { weight: 1, arbitrary: under(FLAGS, fc.oneof(...comparisons('', fc.boolean()))) },
  ),
  ['and', 'or'],
  'not',
);

function without(names: string[], condition: unknown): unknown {
  if (Array.isArray(condition)) return condition.map((each) => without(names, each));
  if (!isPlain(condition)) return condition;
  const kept = Object.entries(condition).filter(([name]) => !names.includes(name));
  return Object.fromEntries(kept.map(([name, inner]) => [name, without(names, inner)]));
}

/** A `where` that means the same in both styles, so it has no condition on a reference. */
export const valueWhere = where.map((each) => without(['link', 'links'], each) as Plain);

/** Conditions that cross references and relations, `depth` deep at most, and end on one of `values`. */
export function crossing(values: Condition, depth: number): Condition {
  const inner = depth > 1 ? fc.oneof({ weight: 3, arbitrary: values }, crossing(values, depth - 1)) : values;
  const target = fc.oneof({ weight: 6, arbitrary: inner }, exists);
  const quantified = under(['some', 'some', 'every', 'none'], target);
  const simple = fc.oneof(
    { weight: 3, arbitrary: under(['link'], target) },
    { weight: 2, arbitrary: under(['links'], quantified) },
    { weight: 4, arbitrary: under(LIST_RELATIONS, fc.oneof({ weight: 6, arbitrary: quantified }, exists)) },
  );
  return combined(simple, ['and', 'or'], 'not');
}

/** Conditions on single values, simple enough for a test to work out. */
export const simpleWhere = combined(
  fc.oneof(
    ...ALL_FIELDS.filter(({ path }) => ['n', 's', 'note', 'box.n'].includes(path)).map((field) =>
      fc.oneof(...comparisons('', leafOf(field))).map((inner) => nestedAt(field.path, inner)),
    ),
    under(['id'], under(['eq', 'ne'], thingToken)),
  ),
  ['and', 'or'],
  'not',
);

export const compactWhere = fc.oneof(valueWhere, crossing(fc.oneof(valueWhere, simpleWhere), 2));

export const search = fc.constantFrom('go', 'stop', 'go stop');

/** Null is the one operand that an object takes as a rule, so it is the likeliest. */
function objectOperand(field: Field): fc.Arbitrary<unknown> {
  const members = field.fields.map((each) => [each.name, sometimes(40, leafOf(each))]);
  return fc.oneof({ weight: 3, arbitrary: fc.constant(null) }, record<Plain>(Object.fromEntries(members)));
}

function operatorsOf(field: Field): Condition {
  const operand = field.kind === 'object' ? objectOperand(field) : leafOf(field);
  const operators = comparisons('$', operand);
  if (field.kind === 'text')
    operators.push(
      record<Plain>({ $regex: fc.constantFrom('^g', 'o', 'P$'), $options: sometimes(50, fc.constant('i')) }),
    );
  if (field.list) {
    const item =
      field.kind === 'object'
        ? fc.oneof(...field.fields.map((each) => under([each.name], operatorsOf(each))))
        : fc.oneof(...operators);
    operators.push(
      under(['$size'], number),
      under(['$all'], listOf(operand, 1, 2)),
      under(['$elemMatch'], item),
    );
  }
  const simple = fc.oneof(...operators);
  return fc.oneof({ weight: 4, arbitrary: simple }, under(['$not'], simple));
}

/** A path, and the same path through a list's position. */
const spellingsOf = ({ path }: Field) => [path, path, path.replace(/^(items|tags|links)\b/, '$1.0')];

export const filter = combined(
  fc.oneof(
    ...ALL_FIELDS.map((field) => ({
      weight: weightOf(field),
      arbitrary: under(spellingsOf(field), operatorsOf(field)),
    })),
    { weight: 2, arbitrary: under(['dict.a', 'json.a'], fc.oneof(number, ...comparisons('$', number))) },
    { weight: 2, arbitrary: under(['id'], fc.oneof(thingToken, ...comparisons('$', thingToken))) },
    { weight: 2, arbitrary: under(FLAGS, fc.oneof(fc.boolean(), ...comparisons('$', fc.boolean()))) },
  ),
  ['$and', '$or', '$nor'],
);

/** A condition on an object as a whole, which may hold hidden values. */
export const objectFilter = fc.oneof(
  ...ALL_FIELDS.filter(({ kind }) => kind === 'object').map((field) =>
    under(spellingsOf(field), operatorsOf(field)),
  ),
);

/** Paths, each with a `-` before it where it descends. */
export const order = fc.uniqueArray(
  fc
    .tuple(
      fc.constantFrom('', '-'),
      fc.constantFrom('n', 'n', 's', 'title', 'note', 'box.n', 'box.inner.s', 'meta.n', 'link', 'id'),
    )
    .map((parts) => parts.join('')),
  { minLength: 1, maxLength: 2, selector: (key) => key.replace('-', '') },
);

export const orderByOf = (keys: string[] | undefined) =>
  keys?.map((key) => nestedAt(key.replace('-', ''), key.startsWith('-') ? 'DESC' : 'ASC'));
