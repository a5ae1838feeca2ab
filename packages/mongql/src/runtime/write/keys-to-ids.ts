import { isRecord } from '../../config/vocabulary.js';
import type { Link } from '../../model/links.js';
import type { Field, FieldType, Resource, Shape } from '../../model/resource.js';
import { variantMember } from '../../naming/generated-names.js';
import { idText } from '../../scalars/plain-value.js';
import { invalidAt, limitExceeded } from '../errors.js';
import { compileKey, readKey, rolesOfKey, type GivenKey } from '../filter/compile-key.js';
import type { Doors } from '../request/door.js';
import { storedAt } from '../store/documents.js';
import { IDS_ONLY } from '../store/reads.js';
import type { Data } from './stored-input.js';

/** Turns the compact style's inputs into the classic style's, in which a reference is an id. One serves one mutation. */
export class KeysToIds {
  private readonly found = new Map<string, string | undefined>();

  /** `most` bounds the keys that are not ids, since each takes a read. */
  constructor(
    private readonly doors: Doors,
    private readonly most: number,
  ) {}

  async inObject(
    shape: Shape,
    input: unknown,
    prefix: string = '',
    fields: readonly Field[] = shape.fields,
  ): Promise<Data> {
    const data: Data = {};
    for (const [name, value] of Object.entries(input as Data)) {
      const field = fields.find((each) => each.name === name);
      const variant = shape.variants.find((each) => variantMember(each.name) === name);
      if (field) data[name] = await this.inValue(field.type, value, prefix + name);
      else
        data[name] =
          variant && isRecord(value)
            ? await this.inObject(shape, value, `${prefix + name}.`, variant.fields)
            : value;
    }
    return data;
  }

  async inValue(type: FieldType, value: unknown, path: string): Promise<unknown> {
    // `access()` may be given anything that mongoose takes, such as a whole document for a reference.
    if (type.kind === 'list' || type.kind === 'map' ? !Array.isArray(value) : !isRecord(value)) return value;
    if (type.kind === 'object') return this.inObject(type.shape, value, `${path}.`);
    if (type.kind === 'list' || type.kind === 'map') {
      const item: FieldType = type.kind === 'list' ? type.item : { kind: 'object', shape: type.shape };
      const items: unknown[] = [];
      // One at a time, as a transaction demands.
      for (const [index, each] of (value as unknown[]).entries())
        items.push(await this.inValue(item, each, `${path}.${index}`));
      return items;
    }
    if (type.kind !== 'reference' || !isRecord(value) || '_id' in value) return value;
    const link = type.chooser ? undefined : this.doors.links(type.models[0] ?? '');
    return link?.resource
      ? this.idOf(link, link.resource, readKey(link.resource, value, path), path)
      : value.id;
  }

  private async idOf({ variant }: Link, target: Resource, given: GivenKey, path: string): Promise<string> {
    if (!given.key) return given.id;
    const text = idText([target.name, given.key.name, given.values]);
    if (!this.found.has(text)) {
      if (this.found.size === this.most)
        throw limitExceeded(
          `One mutation may look up ${this.most} keys at most. Give ids, or send it in parts.`,
        );
      const { policy, store } = this.doors.to(target);
      const roles = rolesOfKey(given);
      const reach = {
        views: policy.entitled(target.views).filter((view) => view === 'self' || roles.length === 0),
        roles,
      };
      const clearance = { faces: ['compact'] as const, sights: await policy.sightsIn(reach) };
      const bound = await policy.bound(reach);
      const filter = compileKey(target, given.key, given.values, clearance);
      const row = await store.findOne(
        bound.and(await store.underCollation(bound, filter, given.key.collation)),
        IDS_ONLY,
      );
      this.found.set(text, row && idText(storedAt(row, '_id')));
    }
    const id = this.found.get(text);
    if (id === undefined) throw invalidAt(path, `There is no such ${variant?.name ?? target.modelName}.`);
    return id;
  }
}
