import { isRecord } from '../../config/vocabulary.js';
import type { Field, FieldType, ListType, Resource, Row, Shape } from '../../model/resource.js';
import { canRead } from '../../model/sight.js';
import { fieldsOf, fieldsTowards, innermost, valueFieldOf } from '../../model/traverse.js';
import { variantMember } from '../../naming/generated-names.js';
import { idText } from '../../scalars/plain-value.js';
import { invalidAt } from '../errors.js';
import type { Permit } from '../policy/permit.js';
import { asDocument, callOn, moveItem, valueAt } from '../store/documents.js';
import type { LoadedDocument } from '../store/loaded-document.js';
import { fieldsIn, variantOf } from '../store/variant-of.js';
import { clearedValue, entriesOf, membersOf, storedValue, type Data, type Member } from './stored-input.js';

/** An object that an input is merged into. */
interface Place {
  /** The document or subdocument that holds it. */
  readonly part: Row;
  /** What leads from there to a nested object: `address.`, or nothing. */
  readonly prefix: string;
  /** What leads from the root to `part`, or `undefined` inside a list. */
  readonly stored: string | undefined;
}

/** A place in a document that holds one value. */
interface Slot {
  readonly current: unknown;
  readonly set: (value: unknown) => void;
  /** The stored path from the root, or `undefined` inside a list. */
  readonly stored: string | undefined;
  /** In the input, for errors. */
  readonly path: string;
}

/** Merges an update into a document, and tells it what its save has to make sure of. */
export function mergeUpdate(resource: Resource, loaded: LoadedDocument, data: Data, permit: Permit): void {
  const { document } = loaded;
  const { shape, owner } = resource;
  const ownerId = owner && valueAt(document, owner.path);
  new Merge(resource, loaded, permit).intoObject(shape, { part: document, prefix: '', stored: '' }, data, '');
  if (owner && permit.setsOwner) {
    if ((valueAt(document, owner.path) ?? null) !== null) return;
    throw invalidAt(
      fieldsTowards(shape, owner.path)
        .map(({ name }) => name)
        .join('.'),
      'A document cannot be left with no owner.',
    );
  }
  // A hook's data may name any path, but it does not give a document away.
  if (owner && owner.path !== '_id' && valueAt(document, owner.path) !== ownerId) {
    callOn(document, 'set', owner.path, ownerId);
    asDocument(document).unmarkModified(owner.path);
  }
}

class Merge {
  /** Whether the merge is inside a field that the writer cannot read. */
  private isBlind = false;

  constructor(
    private readonly resource: Resource,
    private readonly loaded: LoadedDocument,
    private readonly permit: Permit,
  ) {}

  intoObject(shape: Shape, place: Place, input: unknown, path: string): void {
    const { variant, members } = membersOf(shape, input, path);
    if (variant && variant !== variantOf(shape, place.part)) {
      throw invalidAt(
        path + variantMember(variant.name),
        'This is stored as another variant, which an update cannot change.',
      );
    }
    if (shape.variants.length > 0 && place.stored !== undefined)
      this.loaded.relyOn(place.stored + shape.discriminatorKey);
    const wasBlind = this.isBlind;
    for (const member of members) {
      this.isBlind = wasBlind || (member.field !== undefined && this.permit.writesBlindly(member.field));
      if (member.field?.role !== 'key') this.intoMember(member, place);
    }
    this.isBlind = wasBlind;
  }

  private intoMember({ key, field, value, path }: Member, place: Place): void {
    const { part } = place;
    const local = place.prefix + key;
    const stored = place.stored === undefined ? undefined : place.stored + local;
    const set = (next: unknown): void => this.loaded.set(part, local, next);
    if (!field) return this.replace({ set, stored }, value);
    const { type } = field;
    if (value === null) return this.clear(field, place);
    if (type.kind === 'object' && type.shape.kind === 'nested') {
      // `init` middleware has left something else than an object here.
      if (typeof (valueAt(part, local) ?? {}) !== 'object') callOn(part, 'set', local, {});
      return this.intoObject(type.shape, { ...place, prefix: `${local}.` }, value, `${path}.`);
    }
    this.intoSlot(
      type,
      { current: callOn(part, 'get', local, null, { getters: false }), set, stored, path },
      value,
    );
  }

  private intoSlot(type: FieldType, slot: Slot, value: unknown): void {
    const { current, set, stored, path } = slot;
    if (type.kind === 'list') return this.intoList(type, slot, value);
    if (type.kind !== 'object' && type.kind !== 'map')
      return this.replace(slot, storedValue(type, value, path));
    if (!current) return set(storedValue(type, value, path));
    if (type.kind === 'object') {
      const part = current as Row;
      const { variant } = membersOf(type.shape, value, `${path}.`);
      if (!variant || variant === variantOf(type.shape, part))
        return this.intoObject(
          type.shape,
          { part, prefix: '', stored: stored && `${stored}.` },
          value,
          `${path}.`,
        );
      return set(this.withKept(type.shape, part, storedValue(type, value, path), stored));
    }
    const map = current as Map<string, unknown>;
    for (const [key, member] of entriesOf(value, path)) {
      const inner = {
        current: Map.prototype.get.call(map, key) as unknown,
        set: (next: unknown): void => void (next === undefined ? map.delete(key) : map.set(key, next)),
        stored: stored && `${stored}.${key}`,
        path: `${path}.${key}`,
      };
      if (member === null) this.replace(inner, undefined);
      else this.intoSlot(valueFieldOf(type.shape).type, inner, member);
    }
  }

  /** The values that replace an object, with those of the old one that are kept, at any depth. */
  private withKept(shape: Shape, old: Row, given: unknown, stored: string | undefined): Data {
    const values: Data = isRecord(given) ? { ...given } : {};
    for (const field of shape.fields) {
      const { key, type } = field;
      const [value, inner] = [valueAt(old, key), stored && `${stored}.${key}`];
      if (this.isKept(field, stored)) values[key] = value;
      else if (type.kind === 'object' && this.holdsKept(type.shape, value, inner))
        values[key] = this.withKept(type.shape, value as Row, values[key], inner);
    }
    return values;
  }

  private replace({ set, stored }: Pick<Slot, 'set' | 'stored'>, value: unknown): void {
    set(value);
    if (stored !== undefined) this.loaded.name(stored);
  }

  /** An object that holds the owner, or a value that the writer may not set, stays, and loses all else. */
  private clear(field: Field, place: Place): void {
    const local = place.prefix + field.key;
    const stored = place.stored === undefined ? undefined : place.stored + local;
    const { type } = field;
    if (type.kind === 'object' && this.mayHoldKept(type.shape, stored)) {
      const object = valueAt(place.part, local);
      if (this.holdsKept(type.shape, object, stored)) {
        const inner =
          type.shape.kind === 'nested'
            ? { ...place, prefix: `${local}.` }
            : { part: object as Row, prefix: '', stored: stored && `${stored}.` };
        for (const each of fieldsIn(type.shape, object as Row))
          if (each.role === 'stored' && !this.isKept(each, stored)) this.clear(each, inner);
        return;
      }
      if (stored !== undefined) this.loaded.relyOn(stored);
    }
    this.replace({ set: (next) => this.loaded.set(place.part, local, next), stored }, clearedValue(field));
  }

  private isKept(field: Field, parent: string | undefined): boolean {
    // Inside a list a field has no one path, and the rules by path have been met for the list as a whole.
    const stored = parent === undefined ? field.path : `${parent}.${field.key}`;
    return (
      field.isKept === true || stored === this.resource.owner?.path || !this.permit.maySet(field, stored)
    );
  }

  /** Whether a field that is kept may lie in an object, or in the objects inside it. */
  private mayHoldKept(
    shape: Shape,
    stored: string | undefined,
    counts: (field: Field) => boolean = () => true,
    around: readonly Shape[] = [],
  ): boolean {
    return fieldsOf(shape).some((field) => {
      const { key, type } = field;
      if (this.isKept(field, stored) && counts(field)) return true;
      const isInner = type.kind === 'object' && !around.includes(type.shape);
      return (
        isInner && this.mayHoldKept(type.shape, stored && `${stored}.${key}`, counts, [...around, shape])
      );
    });
  }

  private holdsKept(shape: Shape, object: unknown, stored: string | undefined): boolean {
    if (typeof object !== 'object' || object === null) return false;
    if (shape.kind !== 'nested' && this.mayHoldHidden(shape, stored)) return true;
    return fieldsIn(shape, object as Row).some((field) => {
      const { key, type } = field;
      const value = valueAt(object as Row, key);
      if (this.isKept(field, stored)) return value !== undefined && value !== null;
      return type.kind === 'object' && this.holdsKept(type.shape, value, stored && `${stored}.${key}`);
    });
  }

  /** Such a subdocument stays whatever it holds, or its going would tell the writer that it held no hidden value. */
  private mayHoldHidden(shape: Shape, stored: string | undefined): boolean {
    const { sight } = this.permit;
    const isHidden = (field: Field): boolean =>
      field.path !== this.resource.owner?.path && !canRead(field, sight);
    return this.resource.settings.readers !== undefined && this.mayHoldKept(shape, stored, isHidden);
  }

  /** A list is replaced. An item that names a stored one by its id is that item, with all that the input leaves out. */
  private intoList(type: ListType, slot: Slot, input: unknown): void {
    const { current, stored, path } = slot;
    const item = innermost(type);
    const key = item.kind === 'object' ? item.shape.key : undefined;
    if (item.kind !== 'object' || !key) return this.replace(slot, storedValue(type, input, path));
    const items = (Array.isArray(current) ? current.flat(Infinity) : []).filter(Boolean) as Row[];
    const byId = new Map(items.map((row) => [idText(valueAt(row, '_id') ?? null), row]));
    const named = new Set<string>();
    const replaced = (at: FieldType, value: unknown, place: string, position: number): unknown => {
      if (value === null) return null;
      if (at.kind === 'list')
        return [value].flat().map((member, index) => replaced(at.item, member, `${place}.${index}`, index));
      const id = (value as Data)[key.name] ?? undefined;
      if (id === undefined) return storedValue(at, value, place);
      const text = idText(id);
      if (named.size === named.add(text).size)
        throw invalidAt(`${place}.${key.name}`, 'This id is given twice.');
      const part = byId.get(text);
      if (!part && key.inputs.create) return storedValue(at, value, place);
      // Finding an item would tell a writer who cannot read the list that it is there.
      if (!part || (this.isBlind && !key.inputs.create))
        throw invalidAt(
          `${place}.${key.name}`,
          'The list has no item with this id. Leave the id out to add one.',
        );
      moveItem(part, position);
      this.intoObject(item.shape, { part, prefix: '', stored: undefined }, value, `${place}.`);
      return part;
    };
    this.replace(slot, replaced(type, input, path, 0));
    if (stored === undefined) return;
    // mongoose would save a changed item by its position, which a concurrent update may have given to another.
    asDocument(this.loaded.document).markModified(stored);
    if (named.size > 0) this.loaded.relyOn(stored);
  }
}
