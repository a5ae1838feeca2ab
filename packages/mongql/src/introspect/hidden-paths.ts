import type { Schema } from 'mongoose';
import { isRecord } from '../config/vocabulary.js';
import type { FieldType } from '../model/resource.js';
import { innermost } from '../model/traverse.js';
import {
  internalsOf,
  isSchema,
  layersIn,
  layersOf,
  withSubSchemas,
  type Path,
} from './mongoose-internals.js';
import type { Site } from './reading.js';

/** A variant may declare one of the base's paths again and hide it, and any schema may hide a part of a Mixed path. */
export function hiddenElsewhere(site: Site, key: string, type: FieldType): boolean {
  const local = site.place.prefix + key;
  const isMixed = type.kind === 'scalar' && type.storage.instance === 'Mixed';
  const layers = [...(isMixed ? [site.place] : []), ...site.place.variants].flatMap(({ schema }) =>
    Object.entries(internalsOf(schema).paths)
      .filter(([name]) => name === local || name.startsWith(`${local}.`))
      .flatMap(([name, path]) => layersOf(path).map((layer) => ({ layer, isWhole: name === local }))),
  );
  if (layers.some(({ layer, isWhole }) => isWhole && layer.selected === false)) return true;
  if (innermost(type).kind !== 'scalar') return false;
  const hides =
    layers.some(({ layer }) => layer.selected === false) ||
    hidesAnyPath(layers.flatMap(({ layer }) => layer.schema ?? []));
  if (hides) warnOfHiding(site, 'This');
  return hides;
}

/** What else one field serves: a variant's own declaration of its path, and the paths inside a JSON value. */
export function declaredElsewhere({ place }: Site, key: string, layers: readonly Path[]): Path[] {
  const local = place.prefix + key;
  const isJson = holdsJson(layers);
  if (!isJson && place.variants.length === 0) return [];
  const found = [place, ...place.variants]
    .flatMap(({ schema }) => Object.entries(internalsOf(schema).paths))
    .filter(([name]) => name === local || (isJson && name.startsWith(`${local}.`)))
    .flatMap(([, path]) => layersOf(path));
  const inner = isJson ? [...unionSchemasOf(layers), ...found.flatMap(({ schema }) => schema ?? [])] : [];
  return [...found, ...[...withSubSchemas(inner)].flatMap(layersIn)].filter((path) => !layers.includes(path));
}

/** A Union is served as JSON, whole, so a `select: false` path inside one would be served too. */
export function hidesUnionMember(site: Site, layers: readonly Path[]): boolean {
  const hides = hidesAnyPath(unionSchemasOf(layers));
  if (hides) warnOfHiding(site, 'This Union');
  return hides;
}

/** The keys that are declared under a Mixed path, or in a Union's sub-schemas. */
export function keysInsideJson({ place }: Site, key: string, layers: readonly Path[]): string[] | undefined {
  if (!holdsJson(layers)) return undefined;
  const prefix = `${place.prefix + key}.`;
  const under = Object.keys(internalsOf(place.schema).paths)
    .filter((name) => name.startsWith(prefix))
    .map((name) => name.slice(prefix.length));
  const redeclared = place.variants.flatMap(({ schema }) =>
    Object.entries(internalsOf(schema).paths).filter(([name]) => `${name}.`.startsWith(prefix)),
  );
  const schemas = redeclared.flatMap(([, path]) => layersOf(path)).flatMap(({ schema }) => schema ?? []);
  const inMembers = [...withSubSchemas([...unionSchemasOf(layers), ...schemas])].flatMap(({ paths }) =>
    Object.keys(paths),
  );
  const inVariants = redeclared.flatMap(([name]) => name.slice(prefix.length) || []);
  return [...under, ...inMembers, ...inVariants].flatMap((name) => name.split('.'));
}

export function holdsJson(layers: readonly Path[]): boolean {
  return layers.some(({ instance }) => instance === 'Mixed' || instance === 'Union');
}

export function unionSchemasOf(layers: readonly Path[]): Schema[] {
  return layers
    .flatMap(({ instance, options }) => (instance === 'Union' ? (options?.of as unknown[]) : []))
    .map((member) => (isRecord(member) ? member.type : member))
    .filter(isSchema);
}

function hidesAnyPath(roots: readonly Schema[]): boolean {
  return [...withSubSchemas(roots)].flatMap(layersIn).some(({ selected }) => selected === false);
}

function warnOfHiding({ place, path }: Site, subject: string): void {
  place.reading.reporter.warn(
    path,
    `${subject} holds a "select: false" path, so it is in no view. "attach.object" shows it whole.`,
  );
}
