import type { Filter } from '../../config/options.js';
import { isRecord, type View } from '../../config/vocabulary.js';
import type { FieldType, Shape } from '../../model/resource.js';
import { innermost } from '../../model/traverse.js';
import { allOf, anyOf, noneOf } from '../conditions.js';
import { badInput } from '../errors.js';
import { castOperand } from './cast-operand.js';
import { isVisible, resolvePath } from './resolve-path.js';

type Operators = Readonly<Record<string, unknown>>;

interface Target {
  readonly type: FieldType;
  /** As the client wrote it, for errors. */
  readonly path: string;
  readonly views: readonly View[];
}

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
const value: OperandCompiler = (operand, { type, path, views }) => castOperand(type, operand, path, views);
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
  [
    '$not',
    expecting('operators', isOperators, (operand, target) => compileOperators(operand as Operators, target)),
  ],
]);

/** Compiles a client's filter from the paths that all of `views` can read. Anything else is refused. */
export function compileFilter(filter: unknown, type: FieldType, views: readonly View[]): Filter {
  if (!isRecord(filter)) throw badInput('A filter must be an object.');
  return allOf(
    ...Object.entries(filter).map(([key, condition]) => {
      if (!key.startsWith('$')) return compilePath(key, condition, type, views);
      const combine = LOGIC.get(key);
      if (!combine)
        throw badInput(
          `The operator "${key}" is not allowed here. Use ${[...LOGIC.keys()].join(', ')} or a field.`,
        );
      if (!Array.isArray(condition)) throw badInput(`"${key}" needs a list of filters.`);
      return combine(condition.map((each) => compileFilter(each, type, views)));
    }),
  );
}

function compilePath(path: string, condition: unknown, parent: FieldType, views: readonly View[]): Filter {
  const { stored, type, guards, endsOnVariant } = resolvePath(parent, path, views);
  const operators = isOperators(condition) ? condition : { $eq: condition };
  if (endsOnVariant) return compilePresence(operators, allOf(...guards), path);
  if (type.kind === 'object' && type.shape.kind === 'nested' && asksPresence(operators)) {
    return allOf(...guards, compilePresence(operators, anyVisibleValue(type.shape, stored, views), path));
  }
  return allOf(...guards, { [stored]: compileOperators(operators, { type, path, views }) });
}

function compileOperators(operators: Operators, target: Target): Operators {
  if ('$options' in operators && !('$regex' in operators))
    throw badInput(`"$options" on "${target.path}" needs a "$regex".`);
  const compiled = Object.entries(operators).map(([operator, operand]) => {
    const compile = OPERATORS.get(operator);
    if (!compile)
      throw badInput(
        `"${operator}" is not allowed on "${target.path}". Use ${[...OPERATORS.keys()].join(', ')}.`,
      );
    return [operator, compile(operand, target, operator)] as const;
  });
  return Object.fromEntries(compiled);
}

function compileItem(condition: unknown, target: Target): unknown {
  const type = target.type.kind === 'list' ? target.type.item : target.type;
  const isOnValue = isOperators(condition) && !Object.keys(condition).some((key) => LOGIC.has(key));
  return isOnValue
    ? compileOperators(condition, { ...target, type })
    : compileFilter(condition, type, target.views);
}

function asksPresence(operators: Operators): boolean {
  return Object.entries(operators).every(
    ([operator, operand]) =>
      operator === '$exists' ||
      operand === null ||
      (operator === '$not' && isOperators(operand) && asksPresence(operand)),
  );
}

function compilePresence(operators: Operators, present: Filter, path: string): Filter {
  const conditions = Object.entries(operators).map(([operator, operand]) => {
    if (operator === '$not' && isOperators(operand)) return noneOf([compilePresence(operand, present, path)]);
    if (operator === '$exists' && typeof operand === 'boolean') return operand ? present : noneOf([present]);
    if (operand === null && (operator === '$ne' || operator === '$eq'))
      return operator === '$ne' ? present : noneOf([present]);
    throw badInput(`"${path}" takes only "$exists" with true or false here.`);
  });
  return allOf(...conditions);
}

/** A nested object is stored as soon as one of its paths is, so asking for the object would tell of hidden ones. */
function anyVisibleValue(shape: Shape, stored: string, views: readonly View[]): Filter {
  return anyOf(
    shape.fields
      .filter((field) => isVisible(field, views))
      .map(({ key, type }) =>
        type.kind === 'object' && type.shape.kind === 'nested'
          ? anyVisibleValue(type.shape, `${stored}.${key}`, views)
          : { [`${stored}.${key}`]: { $ne: null } },
      ),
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

function isListOrJson(type: FieldType): boolean {
  return type.kind === 'list' || (type.kind === 'scalar' && type.storage.instance === 'Mixed');
}
