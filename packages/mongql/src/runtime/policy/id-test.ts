import type { Filter } from '../../config/options.js';
import type { IdPath, Resource } from '../../model/resource.js';
import { idText } from '../../scalars/plain-value.js';
import { EVERYTHING, NOTHING } from '../conditions.js';
import { idSetOf, isAmong, isNotAmong, kindOf, type IdSet } from '../ids.js';
import type { Facts } from './source.js';

/** Whether a path holds one of some ids: as a filter for MongoDB, and with the same answer for a document at hand. */
export class IdTest {
  readonly path: string;
  private readonly ids: IdSet;
  private keys: Set<string> | undefined;

  constructor(resource: Resource, { path, storage }: IdPath, ids: readonly unknown[]) {
    this.path = path;
    this.ids = idSetOf(resource, storage, ids);
  }

  get filter(): Filter {
    return this.ids.forms.length === 0 ? NOTHING : { [this.path]: isAmong(this.ids) };
  }

  get opposite(): Filter {
    return this.ids.forms.length === 0 ? EVERYTHING : { [this.path]: isNotAmong(this.ids) };
  }

  has(id: unknown): boolean {
    return (this.keys ??= new Set(this.ids.forms.map(keyOf))).has(keyOf(id));
  }

  passes(facts: Facts): boolean {
    return facts.idsAt(this.path).some((id) => this.has(id));
  }
}

function keyOf(id: unknown): string {
  return `${kindOf(id) ?? 'other'} ${idText(id)}`;
}
