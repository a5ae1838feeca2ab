import type { Filter } from '../../config/options.js';
import { isRecord } from '../../config/vocabulary.js';
import type { FieldType } from '../../model/resource.js';
import { innermost } from '../../model/traverse.js';
import { allOf, anyOf, noneOf, type Operators } from '../conditions.js';
import { badInput } from '../errors.js';
import { castOperand, refuseHiddenFields } from './cast-operand.js';
import { Crossing } from './crossing.js';
import { anyVisibleValue, asksPresence, compilePresence, isListOrJson } from './presence.js';
import { resolvePath } from './resolve-path.js';
import { impliedByItem, testOfJoined, testOfServedValue } from './served-values.js';
import type { Audience, Target } from './target.js';
import { asOperators, atPath, type Test } from './test.js';

type OperandCompiler = (operand: unknown, target: Target, operator: string) => unknown;

const LOGIC: ReadonlyMap<string, (filters: Filter[]) => Filter> = new Map([
  ['$and', (filters: Filter[]): Filter => allOf(...filters)],
  ['$or', anyOf],
  ['$nor', noneOf],
]);

const expecting =
  (
    what: string,
    fits: (operand: unknown, type: FieldType) => boolean,
    compile?: OperandCompiler,
  ): OperandCompiler =>
  (operand, target, operator) => {
    if (!fits(operand, target.type)) throw badInput(`"${operator}" on "${target.path}" needs ${what}.`);
    return compile ? compile(operand, target, operator) : operand;
  };
const value: OperandCompiler = (operand, { type, path, clearance }) =>
  castOperand(type, operand, path, clearance);
const values = expecting('a list', Array.isArray, (list, target, operator) =>
  (list as unknown[]).map((item) => value(item, target, operator)),
);
const bound = expecting(
  'a value, and a field that holds one',
  (operand, type) => operand !== null && 'storage' in innermost(type),
  value,
);

/** The operators that a client may use. There are no others. */
const OPERATORS: ReadonlyMap<string, OperandCompiler> = new Map([
  ['$eq', value],
  ['$ne', value],
  ['$gt', bound],
  ['$gte', bound],
  ['$lt', bound],
  ['$lte', bound],
  ['$in', values],
  ['$nin', values],
  ['$all', values],
  [
    '$exists',
    expecting('true or false', (operand) => [true, false, 0, 1].includes(operand as boolean), Boolean),
  ],
  [
    '$regex',
    expecting(
      'a pattern, and a field that holds text',
      (operand, type) => typeof operand === 'string' && !operand.includes('\0') && holdsText(type),
    ),
  ],
  [
    '$options',
    expecting(
      'some of the letters i, m, s and x',
      (operand) => typeof operand === 'string' && /^[imsx]*$/.test(operand),
    ),
  ],
  [
    '$size',
    expecting(
      'a whole number, and a list',
      (operand, type) =>
        Number.isInteger(operand) && Number(operand) >= 0 && Number(operand) < 2 ** 31 && isListOrJson(type),
    ),
  ],
  [
    '$elemMatch',
    expecting(
      'conditions, and a list',
      (operand, type) => isRecord(operand) && isListOrJson(type),
      compileItem,
    ),
  ],
  ['$not', expecting('operators', isOperators)],
]);

/** Compiles a client's filter from the paths that the viewer can read. Anything else is refused. */
export function compileFilter(filter: unknown, type: FieldType, audience: Audience): Filter {
  if (!isRecord(filter)) throw badInput('A filter must be an object.');
  return allOf(
    ...Object.entries(filter).map(([key, condition]) => {
      if (!key.startsWith('$')) return compilePath(key, condition, type, audience);
      const combine = LOGIC.get(key);
      if (!combine)
        throw badInput(
          `The operator "${key}" is not allowed here. Use ${[...LOGIC.keys()].join(', ')} or a field.`,
        );
      if (!Array.isArray(condition)) throw badInput(`"${key}" needs a list of filters.`);
      return combine(condition.map((each) => compileFilter(each, type, audience)));
    }),
  );
}

function compilePath(
  path: string,
  condition: unknown,
  parent: FieldType,
  { resource, clearance }: Audience,
): Filter {
  const { stored, legs, type, guards, endsOnVariant } = resolvePath(parent, path, clearance);
  const operators = isOperators(condition) ? condition : { $eq: condition };
  if (endsOnVariant) return compilePresence(operators, allOf(...guards), path);
  if (type.kind === 'object' && type.shape.kind === 'nested') {
    if (asksPresence(operators))
      return allOf(
        ...guards,
        compilePresence(operators, anyVisibleValue(type.shape, stored, clearance), path),
      );
    refuseHiddenFields(type.shape, path, clearance);
  }
  const isOwner =
    parent.kind === 'object' && parent.shape === resource.shape && stored === resource.owner?.path;
  const test = compileOperators(operators, {
    resource,
    clearance,
    type,
    path,
    isOwner,
    isItem: false,
    crossesList: legs.length > 1,
  });
  return allOf(...guards, atPath(legs, test));
}

function compileOperators(operators: Operators, target: Target): Test {
  if ('$options' in operators && !('$regex' in operators))
    throw badInput(`"$options" on "${target.path}" needs a "$regex".`);
  const plain: Record<string, unknown> = {};
  const tests: Test[] = [{ operators: plain }];
  for (const [operator, operand] of Object.entries(operators)) {
    const compile = OPERATORS.get(operator);
    if (!compile)
      throw badInput(
        `"${operator}" is not allowed on "${target.path}". Use ${[...OPERATORS.keys()].join(', ')}.`,
      );
    if (operand instanceof Crossing) {
      tests.push(testOfJoined(operator, operand.values, target));
      continue;
    }
    const compiled = compile(operand, target, operator);
    const test =
      operator === '$not'
        ? { not: compileOperators(compiled as Operators, target) }
        : testOfServedValue(operator, operand, target);
    if (test) tests.push(test);
    else plain[operator] = compiled;
    if (operator === '$elemMatch') tests.push(...impliedByItem(operand as Operators, target));
  }
  return { all: Object.keys(plain).length > 0 ? tests : tests.slice(1) };
}

function compileItem(condition: unknown, target: Target): unknown {
  const type = target.type.kind === 'list' ? target.type.item : target.type;
  if (!isOperators(condition) || Object.keys(condition).some((key) => LOGIC.has(key)))
    return compileFilter(condition, type, target);
  const operators = asOperators(
    compileOperators(condition, { ...target, type, isItem: true, crossesList: false }),
    true,
  );
  if (operators) return operators;
  throw badInput(
    `These conditions cannot stand together on the items of "${target.path}". Give one at a time.`,
  );
}

function isOperators(condition: unknown): condition is Operators {
  return isRecord(condition) && Object.keys(condition).some((key) => key.startsWith('$'));
}

function holdsText(type: FieldType): boolean {
  const inner = innermost(type);
  return (
    'storage' in inner &&
    (['String', 'Mixed', 'Union'].includes(inner.storage.instance) ||
      (inner.kind === 'scalar' && inner.comparedAs === 'String'))
  );
}
