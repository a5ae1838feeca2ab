import { isRecord } from '../config/vocabulary.js';

/** A deep copy of plain objects and lists, for the user's code to change. Ids, dates and the like are shared. */
export function copyOf<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(copyOf) as Value;
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, copyOf(member)])) as Value;
}
