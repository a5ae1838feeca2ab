import { ROOT_TYPE_NAMES } from '../naming/generated-names.js';
import { printAccessReport } from '../report/access-report.js';
import type { LinkedApi } from './compile.js';

/** A workspace does not load resolvers to generate, so the user's own root fields are told by their typedefs. */
export function accessReportOf({ resources, openMutations, types }: LinkedApi): string {
  const generated = new Set(
    resources.flatMap(({ queries, mutations, subscriptions }) =>
      [...queries, ...mutations, ...subscriptions].map(({ name }) => name),
    ),
  );
  const ownRootFields = ROOT_TYPE_NAMES.flatMap((root) => {
    const type = types.get(root);
    const fields = type && 'fields' in type ? (type.fields ?? []) : [];
    return fields
      .filter(({ name }) => !generated.has(name.value) && name.value !== '_empty')
      .map(({ name }) => `${root}.${name.value}`);
  });
  return printAccessReport({ resources, openMutations, ownRootFields });
}
