import type { FieldType, ListType, Resource, Row, Shape } from '../../model/resource.js';
import { innermost, valueFieldOf } from '../../model/traverse.js';
import { variantMember } from '../../naming/generated-names.js';
import { idText } from '../../scalars/plain-value.js';
import { asDocument, callOn, defaultedPaths, moveItem, storedAt } from '../store/documents.js';
import { variantOf } from '../variant-of.js';
import {
  clearedValue,
  entriesOf,
  invalidAt,
  membersOf,
  storedValue,
  type Data,
  type Member,
} from './stored-input.js';

/** A place in a document that holds one value. */
interface Slot {
  readonly current: unknown;
  readonly set: (value: unknown) => void;
  /** The stored path from the root, or `undefined` inside a list. */
  readonly stored: string | undefined;
  readonly path: string;
}

/**
 * Merges an update into a document. Returns the stored paths that were empty and that saving will now fill whole:
 * unless they are still empty then, another update's values would be overwritten.
 */
export function mergeUpdate({ shape, owner }: Resource, document: Row, data: Data): string[] {
  const merge = new Merge();
  const ownerId = owner && storedAt(document, owner.path);
  merge.intoObject(shape, document, '', data, '', '');
  // mongoose would save a changed item by its position, which a concurrent update may have given to another.
  for (const path of merge.lists) asDocument(document).markModified(path);
  // Clearing the object around a nested owner path must not disown the document.
  if (owner && owner.path !== '_id' && ownerId !== undefined) callOn(document, 'set', owner.path, ownerId);
  const candidates = [
    ...merge.filled,
    ...defaultedPaths(document).filter((path) => !/\$|(^|\.)\d+(\.|$)/.test(path)),
  ];
  const nullParents = merge.nested.filter((path) => storedAt(document, path) === null);
  return [...candidates.filter((path) => (storedAt(document, path) ?? null) === null), ...nullParents];
}

class Merge {
  readonly filled: string[] = [];
  readonly nested: string[] = [];
  readonly lists: string[] = [];

  /** `prefix` leads from `target` to a nested object, and `stored` from the root to `target`. */
  intoObject(
    shape: Shape,
    target: Row,
    prefix: string,
    input: unknown,
    stored: string | undefined,
    path: string,
  ): void {
    const { variant, members } = membersOf(shape, input, path);
    if (variant && variant !== variantOf(shape, target)) {
      throw invalidAt(
        path + variantMember(variant.name),
        'This is stored as another variant, which an update cannot change.',
      );
    }
    for (const member of members) {
      if (member.field?.role !== 'key') this.intoMember(member, target, prefix, stored);
    }
  }

  private intoMember(
    { key, field, value, path }: Member,
    target: Row,
    prefix: string,
    parent: string | undefined,
  ): void {
    const local = prefix + key;
    const stored = parent === undefined ? undefined : parent + local;
    const set = (next: unknown): void => void callOn(target, 'set', local, next);
    if (!field) set(value);
    else if (value === null) set(clearedValue(field));
    else if (field.type.kind === 'object' && field.type.shape.kind === 'nested') {
      if (stored !== undefined) this.nested.push(stored);
      this.intoObject(field.type.shape, target, `${local}.`, value, parent, `${path}.`);
    } else {
      this.intoSlot(
        field.type,
        { current: callOn(target, 'get', local, null, { getters: false }), set, stored, path },
        value,
      );
    }
  }

  private intoSlot(type: FieldType, { current, set, stored, path }: Slot, value: unknown): void {
    if (type.kind === 'list') {
      if (stored !== undefined && innermost(type).kind === 'object') this.lists.push(stored);
      return set(this.replacedList(type, current, value, path));
    }
    if (type.kind !== 'object' && type.kind !== 'map') return set(storedValue(type, value, path));
    const named = type.kind === 'object' ? membersOf(type.shape, value, `${path}.`).variant : undefined;
    if (stored !== undefined) this.filled.push(stored);
    if (!current || (named && named !== variantOf(type.shape, current as Row)))
      return set(storedValue(type, value, path));
    if (type.kind === 'object')
      return this.intoObject(type.shape, current as Row, '', value, stored && `${stored}.`, `${path}.`);
    const map = current as Map<string, unknown>;
    for (const [key, member] of entriesOf(value, path)) {
      const slot = {
        current: Map.prototype.get.call(map, key) as unknown,
        set: (next: unknown): void => void map.set(key, next),
        stored: stored && `${stored}.${key}`,
        path: `${path}.${key}`,
      };
      if (member === null) map.delete(key);
      else this.intoSlot(valueFieldOf(type.shape).type, slot, member);
    }
  }

  /** The new list. An item that names a stored one by its id is that item, with all that the input leaves out. */
  private replacedList(type: ListType, current: unknown, input: unknown, path: string): unknown {
    const item = innermost(type);
    const key = item.kind === 'object' ? item.shape.key : undefined;
    if (item.kind !== 'object' || !key) return storedValue(type, input, path);
    const items = (Array.isArray(current) ? current.flat(Infinity) : []).filter(Boolean) as Row[];
    const byId = new Map(items.map((row) => [idText(storedAt(row, '_id')), row]));
    const named = new Set<string>();
    const replace = (at: FieldType, value: unknown, place: string, position: number): unknown => {
      if (value === null) return null;
      if (at.kind === 'list')
        return [value].flat().map((member, index) => replace(at.item, member, `${place}.${index}`, index));
      const id = (value as Data)[key.name] ?? undefined;
      if (id === undefined) return storedValue(at, value, place);
      const text = idText(id);
      if (named.size === named.add(text).size)
        throw invalidAt(`${place}.${key.name}`, 'This id is given twice.');
      const row = byId.get(text);
      if (!row && key.inputs.create) return storedValue(at, value, place);
      if (!row)
        throw invalidAt(
          `${place}.${key.name}`,
          'The list has no item with this id. Leave the id out to add one.',
        );
      moveItem(row, position);
      this.intoObject(item.shape, row, '', value, undefined, `${place}.`);
      return row;
    };
    return replace(type, input, path, 0);
  }
}
