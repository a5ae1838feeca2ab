import type { Resource } from '../../model/resource.js';
import { hasMiddleware, internalsOf } from '../mongoose-internals.js';
import type { Reading } from '../reading.js';

/** Many apps hash a password in a service of their own, which the generated mutations would pass by. */
export function warnOfPlainPasswords(
  { shape, mutations, settings }: Resource,
  { schema, reporter }: Reading,
): void {
  const mayHash =
    ['save', 'validate'].some((step) => hasMiddleware(schema, step, 'pre')) ||
    ['precreate', 'preupdate'].some((hook) => hook in schema.statics);
  if (!settings.readers || mayHash) return;
  for (const { sensitivity, inputs, declared, key, path } of shape.fields) {
    const isWritten = mutations.some(({ action }) => action !== 'delete' && inputs[action]);
    if (sensitivity !== 'password' || !isWritten || Object.values(declared.writes).includes(true)) continue;
    if (internalsOf(schema).paths[key]?.setters.length) continue;
    reporter.warnOfDanger(
      path,
      `Clients can write this password, and no save hook or setter hashes it, so it is stored as given. Hash it in "pre('save')". If your app hashes it elsewhere, set "attach: false" on it, or "writable: true" to accept this.`,
    );
  }
}
