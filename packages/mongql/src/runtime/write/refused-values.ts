import { isRecord } from '../../config/vocabulary.js';
import type { Resource } from '../../model/resource.js';
import type { DatabaseError } from '../database-errors.js';

/** Why MongoDB refused a value that mongoose let through. */
export interface Refusal {
  readonly message: string;
  /** The stored paths, as far as they are known. */
  readonly paths: readonly string[];
}

const COLLECTION_VALIDATOR = 121;
const BAD_GEOMETRY = new Set([13026, 13027, 13067, 13068, 16755, 16804]);
const BAD_LANGUAGE = new Set([17261, 17262]);
/** Lists that an index cannot hold, and keys that MongoDB cannot store. */
const UNSTORABLE = new Set([52, 55, 56, 57, 171, 16766]);

export function refusalIn(error: DatabaseError, { shape }: Resource): Refusal | undefined {
  const code = Number(error.code);
  if (code === COLLECTION_VALIDATOR) {
    const { errInfo } = error as { errInfo?: { details?: unknown } };
    return { message: "The collection's own rules refuse this value.", paths: pathsIn(errInfo?.details, '') };
  }
  if (BAD_GEOMETRY.has(code)) {
    const keys = shape.schema.indexes().flatMap(([each]) => Object.entries(each));
    const paths = [
      ...new Set(keys.filter(([, kind]) => String(kind).startsWith('2d')).map(([path]) => path)),
    ];
    // MongoDB does not say which of several indexes it was.
    return {
      message: 'This is no valid position. It is [longitude, latitude].',
      paths: paths.length === 1 ? paths : [],
    };
  }
  if (BAD_LANGUAGE.has(code)) {
    const override = shape.schema
      .indexes()
      .map(([, options]) => options.language_override)
      .find(Boolean);
    return { message: 'The text index does not know this language.', paths: [override ?? 'language'] };
  }
  return UNSTORABLE.has(code) ? { message: 'The database cannot store this value.', paths: [] } : undefined;
}

/** The innermost paths in MongoDB's account of a failed `$jsonSchema`, or of a validator of query operators. */
function pathsIn(detail: unknown, parent: string): string[] {
  if (Array.isArray(detail)) return detail.flatMap((each) => pathsIn(each, parent));
  if (!isRecord(detail)) return [];
  const { propertyName, itemIndex, missingProperties, additionalProperties, operatorName, specifiedAs } =
    detail;
  const step =
    typeof propertyName === 'string' || typeof itemIndex === 'number'
      ? String(propertyName ?? itemIndex)
      : undefined;
  const prefix = step === undefined ? parent : `${parent}${step}.`;
  const isOperator = typeof operatorName === 'string' && operatorName.startsWith('$');
  const named = [
    missingProperties,
    additionalProperties,
    isOperator && Object.keys(Object(specifiedAs) as object),
  ]
    .flat()
    .filter((name): name is string => typeof name === 'string' && !name.startsWith('$'));
  const below = [
    'details',
    'schemaRulesNotSatisfied',
    'propertiesNotSatisfied',
    'clausesNotSatisfied',
    'schemasNotSatisfied',
  ];
  const inner = [
    ...named.map((name) => prefix + name),
    ...below.flatMap((key) => pathsIn(detail[key], prefix)),
  ];
  return inner.length > 0 || step === undefined ? inner : [prefix.slice(0, -1)];
}
