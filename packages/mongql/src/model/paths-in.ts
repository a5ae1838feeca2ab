import type { Filter } from '../config/options.js';
import { isRecord } from '../config/vocabulary.js';

/** The stored paths that a filter of the server's own looks at. */
export function pathsIn(filter: Filter): string[] {
  return Object.entries(filter).flatMap(([key, value]) => {
    if (!key.startsWith('$')) return key;
    if (key === '$expr') return pathsInExpression(value);
    return ['$and', '$or', '$nor'].includes(key) && Array.isArray(value)
      ? value.filter(isRecord).flatMap(pathsIn)
      : [];
  });
}

function pathsInExpression(value: unknown): string[] {
  if (typeof value === 'string') return /^\$(?:\$(?:ROOT|CURRENT)\.)?([^$].*)/s.exec(value)?.slice(1) ?? [];
  if (Array.isArray(value)) return value.flatMap(pathsInExpression);
  if (!isRecord(value) || '$literal' in value) return [];
  return Object.values(value).flatMap(pathsInExpression);
}
