import { isRecord } from '../config/vocabulary.js';

/** A deep copy of plain objects and lists, for the user's code to change. Ids, dates and the like are shared. */
export function copyOf<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(copyOf) as Value;
  if (!isRecord(value)) return value;
  const copy: Record<string, unknown> = { ...value };
  for (const key of Object.keys(copy)) if (typeof copy[key] === 'object') copy[key] = copyOf(copy[key]);
  return copy as Value;
}
