import type { Filter } from '../../config/options.js';
import type { IdPath, Resource } from '../../model/resource.js';
import { idText, isObjectId } from '../../scalars/plain-value.js';
import { EVERYTHING, NOTHING } from '../conditions.js';
import { idSetOf, isAmong, isNotAmong, kindOf, type IdSet } from '../ids.js';
import type { Facts } from './source.js';

/** Whether a path holds one of some ids: as a filter for MongoDB, and with the same answer for a document at hand. */
export class IdTest {
  readonly path: string;
  private readonly ids: IdSet;
  /** The texts of the ids, by their kind. */
  private texts: Map<unknown, Set<string>> | undefined;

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
    const { forms } = this.ids;
    // Mostly this is the one viewer against each row's owner, which needs no text.
    if (forms.length <= 2 && isObjectId(id)) return forms.some((form) => isObjectId(form) && form.equals(id));
    return (this.texts ??= textsByKind(this.ids.forms)).get(kindOf(id))?.has(idText(id)) ?? false;
  }

  passes(facts: Facts): boolean {
    return facts.idsAt(this.path).some((id) => this.has(id));
  }
}

function textsByKind(ids: readonly unknown[]): Map<unknown, Set<string>> {
  const texts = new Map<unknown, Set<string>>();
  for (const id of ids) texts.set(kindOf(id), (texts.get(kindOf(id)) ?? new Set<string>()).add(idText(id)));
  return texts;
}
