import type { Shape } from '../model/resource.js';
import { hiddenSearchedPath } from '../model/text-index.js';
import type { Reading } from './reading.js';

/** Whether the compact style has `search`. That looks at every path of the text index, so none may be hidden. */
export function isSearchable(shape: Shape, { schema, settings, reporter }: Reading): boolean {
  if (!settings.styles.includes('compact') || !shape.types.object.compact) return false;
  const indexes = schema.indexes().filter(([keys]) => Object.values(keys).includes('text'));
  if (indexes.length === 0) return false;
  const paths = indexes.flatMap(([keys, { weights }]) => [
    ...Object.keys(keys).filter((path) => keys[path] === 'text'),
    ...Object.keys(weights ?? {}),
  ]);
  const languageKey = indexes[0]?.[1].language_override;
  const hidden = hiddenSearchedPath(shape, { paths, languageKey }, ({ views }) => views.compact);
  if (hidden === undefined) return true;
  reporter.warn(
    hidden,
    paths.includes(hidden)
      ? 'There is no "search", since the text index covers this, which clients cannot read. Index only paths that they can, each by its name.'
      : 'There is no "search", since the text index takes its language from this, which clients cannot read. Give the index another "language_override".',
  );
  return false;
}
