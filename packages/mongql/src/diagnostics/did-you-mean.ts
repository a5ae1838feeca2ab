import { suggestionList } from 'graphql/jsutils/suggestionList.js';

/** ` Did you mean "x"?`, or nothing when no option is close. */
export function didYouMean(given: string, options: Iterable<string>): string {
  const [nearest] = suggestionList(given, [...options]);
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}
