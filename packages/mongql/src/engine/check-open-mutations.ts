import type { TypeDefinitionNode } from 'graphql';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import type { Reporter } from '../diagnostics/reporter.js';
import type { Resource } from '../model/resource.js';

/** The mutations that `unAuthOpsList` opens to people who are not signed in, by their final names. */
export function openMutationsOf(
  globalList: readonly string[],
  resources: readonly Resource[],
  types: ReadonlyMap<string, TypeDefinitionNode>,
  reporter: Reporter,
): Set<string> {
  const root = types.get('Mutation');
  const mutations = (root && 'fields' in root ? (root.fields ?? []) : []).map(({ name }) => name.value);
  const open = new Set<string>();
  const lists = [
    { name: '', list: globalList },
    ...resources.map(({ name, settings }) => ({ name, list: settings.unAuthOpsList })),
  ];
  for (const { name: resource, list } of lists) {
    for (const entry of resource === '' || list !== globalList ? list : []) {
      const given = entry.replace(/^Mutation\./, '');
      const name = resources.map(({ settings }) => settings.operationNames.get(given)).find(Boolean) ?? given;
      if (mutations.includes(name)) open.add(name);
      else {
        const hint = didYouMean(
          entry,
          mutations.map((mutation) => `Mutation.${mutation}`),
        );
        reporter
          .about(resource)
          .warn('unAuthOpsList', `"${entry}" is no mutation of this API, so it opens nothing.${hint}`);
      }
    }
  }
  return open;
}
