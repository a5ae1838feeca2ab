import type { Reporter } from '../diagnostics/reporter.js';
import type { Shape } from '../model/resource.js';
import { fieldsOf, innermost } from '../model/traverse.js';
import { kebabCase } from '../naming/words.js';

const SECRET_WORD =
  /(^|-)(api|private|secret|access)?(password|passwd|secret|token|hash|salt|key)(s|es)?(-|$)/;

/** Warns of strings that look like secrets and that people other than the owner can read. */
export function warnOfSecrets(shapes: readonly Shape[], reporter: Reporter): void {
  for (const shape of shapes) {
    for (const field of fieldsOf(shape)) {
      const type = innermost(field.type);
      const isPublic = (['others', 'mixed'] as const).some(
        (view) => shape.types.object[view] && field.views[view],
      );
      const isString =
        type.kind === 'scalar' && type.storage.instance === 'String' && field.role === 'stored';
      if (
        !isPublic ||
        !isString ||
        !SECRET_WORD.test(kebabCase(shape.kind === 'entry' ? field.path : field.key))
      )
        continue;
      if (field.showsOnPurpose) continue;
      reporter.warn(
        field.path,
        'This looks like a secret, and other people can read it. Hide it with "select: false" or "excludePartitions", or confirm it with "attach: { object: true }".',
      );
    }
  }
}
