import type { Resource } from '../model/resource.js';

/** The stored form of an id's text, or `undefined` when no document can have it. */
export function castId({ key }: Resource, text: string): unknown {
  try {
    return key.type.storage.castForQuery(text) ?? undefined;
  } catch {
    return undefined;
  }
}
