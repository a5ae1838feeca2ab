import type { Links } from '../../model/links.js';
import type { Field } from '../../model/resource.js';
import { innermost } from '../../model/traverse.js';
import { idText } from '../../scalars/plain-value.js';
import type { LinkLoaderFactory } from '../read/link-loader.js';
import { readerOf, type Reader } from '../read/read-value.js';
import { referenceLoader } from '../read/references.js';
import { relationLoader } from '../read/relations.js';
import type { ObjectEntry } from './type-index.js';

/** How a field gets its value: from its parent, or from other documents. */
export type Route = { readonly read: Reader } | { readonly loaderFor: LinkLoaderFactory };

/** Makes each field's route when it is first asked for, so that a server pays only for what is queried. */
export class FieldRoutes {
  private readonly routes = new Map<ObjectEntry, Map<Field, Route>>();

  constructor(private readonly links: Links) {}

  of(entry: ObjectEntry, field: Field): Route {
    const known = this.routes.get(entry) ?? new Map<Field, Route>();
    const route = known.get(field) ?? this.make(entry, field);
    this.routes.set(entry, known.set(field, route));
    return route;
  }

  private make({ shape, face }: ObjectEntry, field: Field): Route {
    const { links } = this;
    const type = innermost(field.type);
    if (type.kind === 'relation') {
      const link = links(type.model);
      if (link?.resource) return { loaderFor: relationLoader(field, type, shape, face, link, link.resource) };
    }
    if (type.kind !== 'reference') return { read: readerOf(field, face) };
    if (type.models.some(links)) return { loaderFor: referenceLoader(field, type, face, links) };
    const read = readerOf(field, face);
    return { read: (parent) => asIds(read(parent)) };
  }
}

/** A reference to a model that is no resource. */
function asIds(value: unknown): unknown {
  if (Array.isArray(value)) return value.filter((id) => id !== null).map(asIds);
  return value === null ? null : idText(value);
}
