import { isPlain, valueAt, type Plain } from '../random/plain.js';
import { ownerPathOf, type Traits } from '../random/traits.js';

/** The stored things by id, with ids as text. */
export type State = Record<string, Plain>;

/** The code of the error with which a write is refused. */
export class Refusal extends Error {}

/** The thing, if this person may write it. */
export function writable(state: State, id: string, sender: string, traits: Traits) {
  const thing = state[id];
  if (!thing || valueAt(thing, ownerPathOf(traits)) !== sender || thing.archived || thing.deleted)
    throw new Refusal('NOT_FOUND');
  return thing;
}

/** With `readers: 'private'`, a reference that an update adds must lead to a thing of its sender's. */
export function checkLinks(state: State, thing: Plain, data: Plain, sender: string, traits: Traits) {
  if (!traits.readers) return;
  for (const name of ['link', 'links']) {
    const added = [data[name] ?? []].flat().filter((id) => ![thing[name]].flat().includes(id));
    if (added.some((id) => valueAt(state[id as string]!, ownerPathOf(traits)) !== sender))
      throw new Refusal('BAD_USER_INPUT');
  }
}

function mergedItem(stored: Plain[], { id, ...values }: Plain) {
  if (id === undefined) return { _id: 'new', ...values };
  const item = stored.find(({ _id }) => _id === id);
  if (!item) throw new Refusal('BAD_USER_INPUT');
  return { ...item, ...values };
}

/** Applies an update's input in place, as docs/writing.md has it. */
export function merge(thing: Plain, data: Plain, traits: Traits) {
  for (const [name, value] of Object.entries(data)) {
    const stored = thing[name] as Plain | undefined;
    if (name === 'items') {
      thing.items = (value as Plain[]).map((item) => mergedItem((thing.items ?? []) as Plain[], item));
    } else if (name === 'dict') {
      const entries = (value as Plain[]).map((entry) => [entry.key, entry.value]);
      thing.dict = { ...stored, ...Object.fromEntries(entries) };
    } else if (name === 'meta') {
      // No input changes the owner or an immutable path, not even a null above them.
      const fixed = { owner: stored?.owner, ...(traits.marks?.['meta.s'] && { s: stored?.s }) };
      thing.meta = { ...(isPlain(value) && { ...stored, ...value }), ...fixed };
    } else thing[name] = isPlain(value) ? { ...stored, ...value } : value;
  }
}
