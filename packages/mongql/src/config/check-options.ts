import type { Reporter } from '../diagnostics/reporter.js';
import { OPTION_RULES } from './option-rules.js';
import type { FieldConfig, MongqlOptions, SchemaConfig, SubSchemaConfig } from './options.js';
import { applyRule } from './rule.js';
import { isRecord } from './vocabulary.js';

interface Levels {
  global: MongqlOptions;
  schema: SchemaConfig;
  subSchema: SubSchemaConfig;
  field: FieldConfig;
}

const VIEW_NAMES =
  'The views are always named Self, Others and Mixed; "operationNameMapper" renames root fields.';

/** Options of mongql 1.x that do nothing here, with what stands in their place. */
const RETIRED: ReadonlyMap<string, string> = new Map([
  ['partitionMapper', VIEW_NAMES],
  ['authMapper', VIEW_NAMES],
  ['global_inputs', 'Use "generate.type.input", or "attach.input" on a field.'],
]);

const RETIRED_ON_FIELDS: ReadonlyMap<string, string> = new Map([
  ['type', 'Use "scalar" for a value, or "type" in the options of its sub-schema for an embedded object.'],
]);

/** Reports what is wrong with one level's options, and returns the rest. */
export function checkOptions<Level extends keyof Levels>(
  level: Level,
  options: unknown,
  path: string,
  reporter: Reporter,
): Levels[Level] {
  if (options === undefined) return {};
  if (!isRecord(options)) {
    reporter.error(path, 'The mongql options must be an object.');
    return {};
  }
  if (
    options.readers !== undefined &&
    isRecord(options.global_excludePartitions) &&
    options.global_excludePartitions.base !== undefined
  )
    reporter.error(
      path || 'readers',
      '"readers" and "global_excludePartitions.base" both say which views exist. Keep one.',
    );
  const current = Object.entries(options).filter(([option]) => {
    const replacement =
      RETIRED.get(option) ?? (level === 'field' ? RETIRED_ON_FIELDS.get(option) : undefined);
    if (replacement) reporter.warn(path || option, `The option "${option}" has no effect. ${replacement}`);
    return !replacement;
  });
  return applyRule(OPTION_RULES[level], Object.fromEntries(current), '', (option, message) => {
    reporter.error(path || option, message);
  }) as Levels[Level];
}
