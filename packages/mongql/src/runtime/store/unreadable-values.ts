import { isRecord } from '../../config/vocabulary.js';
import { internalsOf } from '../../introspect/mongoose-internals.js';
import type { Row } from '../../model/resource.js';
import { holderOf, isHydrated, type Part } from './documents.js';
import { lookUp } from './guard-update.js';

export interface Unreadable {
  has(part: object, path: string): boolean;
  /** Puts them into their subdocuments, so that a list which is written whole keeps them. It gives the way back. */
  putIn(): () => void;
}

/**
 * Finds the stored values that mongoose could not cast, and lets an update pass over them: they fail no validation,
 * and no default takes their place.
 */
export function passOverUnreadable(document: Row, stored: Row): Unreadable {
  const found: [part: Part, path: string, value: unknown][] = [];
  const visit = (held: unknown, raw: unknown): void => {
    if (typeof held !== 'object' || held === null) return;
    if (Array.isArray(held))
      held.forEach((item, index) => visit(item, Array.isArray(raw) ? raw[index] : raw));
    else if (!isRecord(raw)) return;
    else if (held instanceof Map)
      for (const [key, value] of held as Map<string, unknown>) visit(value, raw[key]);
    else if (isHydrated(held)) visitPart(held as Part, raw);
  };
  const visitPart = (part: Part, raw: Row): void => {
    for (const [path, declared] of Object.entries(internalsOf(part.$__schema).paths)) {
      const { parents, value } = lookUp(raw, path);
      const junk = parents.find(([, held]) => held !== undefined && held !== null && !isRecord(held));
      if (junk) found.push([part, ...junk]);
      if (value === undefined || value === null || part.$isModified(path)) continue;
      const [holder, key] = holderOf(part, path);
      if (holder[key] === undefined || (path !== '_id' && part.$isDefault(path))) {
        part.$ignore(path);
        found.push([part, path, value]);
      } else if (declared.schema || declared.instance === 'Array' || declared.instance === 'Map') {
        visit(holder[key], value);
      }
    }
    forgetCastErrors(part);
  };
  visitPart(document as unknown as Part, stored);
  const putIn = (): (() => void) => {
    const undos = found
      .filter(([part, path]) => (part as object) !== document && !part.$isModified(path))
      .map(([part, path, value]) => {
        const [holder, key] = holderOf(part, path);
        const read = holder[key];
        holder[key] = value;
        return (): void => void (holder[key] = read);
      });
    return () => undos.reverse().forEach((undo) => undo());
  };
  const paths = new Map<object, Set<string>>();
  for (const [part, path] of found) paths.set(part, (paths.get(part) ?? new Set<string>()).add(path));
  return { putIn, has: (part, path) => paths.get(part)?.has(path) ?? false };
}

function forgetCastErrors(part: Part): void {
  for (const [path, { name, kind }] of Object.entries(part.$__.validationError?.errors ?? {}))
    if (kind === 'cast' || name !== 'ValidatorError') part.$markValid(path);
}
