import type { Field } from '../model/resource.js';
import { topKey } from '../model/traverse.js';
import type { Site } from './reading.js';

/**
 * Plugins keep their own state in paths such as `__enc_memo` or `_ct`, and trust it. A client that sets such a marker
 * can have plain text stored as if it were encrypted, after which no read of that document works.
 */
export function warnOfPluginPath({ place, path, own }: Site, { key, inputs }: Field): void {
  const local = place.prefix + key;
  const isDeclared = Object.keys(place.schema.obj ?? {}).some((name) => topKey(name) === topKey(local));
  const isMarker = key.startsWith('__') || (key.startsWith('_') && !isDeclared);
  const isChosen = own.some(({ attach, writable }) => attach !== undefined || writable !== undefined);
  if (!isMarker || isChosen || !(inputs.create || inputs.update)) return;
  place.reading.reporter.warn(
    path,
    `This looks like a plugin's own path, and clients can set it. Close it with "fields: { '${local}': { attach: false } }", or confirm it with "writable: true".`,
  );
}
