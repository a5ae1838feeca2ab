import type { Field, Shape } from '../model/resource.js';
import { allFieldsAlong } from '../model/traverse.js';
import type { Reading } from './reading.js';

/** Whether the compact style has `search`. That looks at every path of the text index, so none may be hidden. */
export function isSearchable(shape: Shape, { schema, settings, reporter }: Reading): boolean {
  if (!settings.styles.includes('compact') || !shape.types.object.compact) return false;
  const paths = schema.indexes().flatMap(([keys, { weights }]) => {
    const texts = Object.keys(keys).filter((path) => keys[path] === 'text');
    return texts.length > 0 ? [...texts, ...Object.keys(weights ?? {})] : [];
  });
  const isShown = ({ views }: Field): boolean => views.compact;
  const hidden = paths.find((path) => !allFieldsAlong(shape, path)?.every(isShown));
  if (hidden !== undefined)
    reporter.warn(
      hidden,
      'There is no "search", since the text index covers this, which clients cannot read. Index only paths that they can, each by its name.',
    );
  return paths.length > 0 && hidden === undefined;
}
