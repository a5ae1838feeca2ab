import type { Field, Shape } from './resource.js';
import { allFieldsAlong } from './traverse.js';

export interface TextIndex {
  readonly paths: readonly string[];
  /** The key by which an object names the language of its words. MongoDB's default is `language`. */
  readonly languageKey: string | undefined;
}

/**
 * The first path that a search would tell of, and that has a field which fails the test. A language counts, since it
 * decides which words find a document.
 */
export function hiddenSearchedPath(
  shape: Shape,
  { paths, languageKey = 'language' }: TextIndex,
  isShown: (field: Field) => boolean,
): string | undefined {
  const languages = paths.flatMap((path) =>
    path.split('.').map((_, depth, keys) => [...keys.slice(0, depth), languageKey].join('.')),
  );
  return (
    paths.find((path) => !allFieldsAlong(shape, path)?.every(isShown)) ??
    languages.find((path) => allFieldsAlong(shape, path)?.every(isShown) === false)
  );
}
