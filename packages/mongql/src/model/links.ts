import { VIEWS, type Face, type View } from '../config/vocabulary.js';
import { resourceName } from '../naming/resource-names.js';
import type { Field, RelationType, Resource, Shape, Variant } from './resource.js';
import { fieldsAlong, innermost, listDepth } from './traverse.js';

/** A resource as those that refer to it see it. */
export interface Link {
  readonly name: string;
  readonly hasInterface: boolean;
  readonly views: readonly View[];
  /** The stems of its concrete object types. */
  readonly stems: readonly string[];
  /** Absent while a resource is compiled alone, when its targets are only names. */
  readonly resource: Resource | undefined;
  /** Where the name is that of one of its variants. */
  readonly variant?: Variant;
}

/** Finds the resource behind a model name that a `ref` gives, if it has a view. */
export interface Links extends Finder {
  /** The same for a resource that has no view, and so that nobody can read. */
  readonly closed: Finder;
  readonly resources: readonly Resource[];
}

type Finder = (model: string) => Link | undefined;

export function linkResources(resources: readonly Resource[]): Links {
  const closed = finderOf(resources.filter(({ views }) => views.length === 0));
  return Object.assign(finderOf(resources.filter(({ views }) => views.length > 0)), { closed, resources });
}

function finderOf(resources: readonly Resource[]): Finder {
  const links = resources.map((resource) => ({ resource, link: linkTo(resource) }));
  const exact = new Map<string, Link>();
  const loose = new Map<string, Link>();
  for (const { resource, link } of links) {
    for (const variant of resource.shape.variants) exact.set(variant.name, { ...link, variant });
    loose.set(resourceName(resource.modelName).toLowerCase(), link);
  }
  for (const { resource, link } of links) {
    exact.set(resource.modelName, link);
    loose.set(resource.name.toLowerCase(), link);
  }
  return (model) => exact.get(model) ?? loose.get(resourceName(model).toLowerCase());
}

/** Takes every other model for a resource with the default types, so the result depends on names alone. */
export function assumeLinks(resource: Resource): Links {
  const own = linkResources([resource]);
  const find: Finder = (model) => {
    const name = resourceName(model);
    if (name === '' || name === resource.name) return own(model);
    return own(model) ?? { name, hasInterface: true, views: VIEWS, stems: [name], resource: undefined };
  };
  return Object.assign(find, { closed: own.closed, resources: own.resources });
}

/** The view of a target without an interface: the parent's, or else the next there is. */
export function fixedView({ views }: Link, parentView: View): View {
  return (
    VIEWS.slice(VIEWS.indexOf(parentView)).find((view) => views.includes(view)) ?? views.at(-1) ?? parentView
  );
}

/** The face in which a reference or a relation serves a document that is read in some view. */
export function faceThrough(parent: Face, view: View): Face {
  return parent === 'compact' ? parent : view;
}

/** With variants, the shape's own name is an interface, and its plain documents have the stem `...Base`. */
export function concreteStems({ stem, variants }: Shape): string[] {
  return variants.length === 0 ? [stem] : [baseStem(stem), ...variants.map((variant) => variant.stem)];
}

export function baseStem(stem: string): string {
  return `${stem}Base`;
}

/** The views of a target in which a relation may show it: those that can read the foreign field. */
export function relationViews({ foreignField }: RelationType, target: Resource): View[] {
  const fields = fieldsAlong(target.shape, foreignField);
  // Its owner learns nothing new from the owner path, even a hidden one.
  const isOwnerPath = foreignField === target.owner?.path;
  return target.views.filter((view) => (isOwnerPath && view === 'self') || showsAll(fields, view));
}

/** Where a compact `where` on this field takes its target's conditions, that target. */
export function crossedBy(field: Field, links: Links): Link | undefined {
  const type = innermost(field.type);
  if (type.kind === 'relation')
    return type.result === 'count' || typeof type.match === 'function' ? undefined : links(type.model);
  const isPlain = type.kind === 'reference' && !type.chooser && listDepth(field.type) <= 1;
  return isPlain ? links(type.models[0] ?? '') : undefined;
}

/** The resource behind a model name, with or without a view. */
export function anyLink(model: string, links: Links): Link | undefined {
  return links(model) ?? links.closed(model);
}

/** The resources that a reference may lead to, with or without a view. */
export function targetsOf({ type }: Field, links: Links): Resource[] {
  const inner = innermost(type);
  const models = inner.kind === 'reference' ? inner.models : [];
  return models.flatMap((model) => anyLink(model, links)?.resource ?? []);
}

export function showsAll(fields: readonly Field[] | undefined, face: Face): boolean {
  return fields?.every(({ views }) => views[face]) ?? false;
}

function linkTo(resource: Resource): Link {
  const { name, views, shape } = resource;
  return { name, hasInterface: shape.types.interface, views, stems: concreteStems(shape), resource };
}
