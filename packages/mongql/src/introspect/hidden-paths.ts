import type { Schema } from 'mongoose';
import { isRecord } from '../config/vocabulary.js';
import type { FieldType } from '../model/resource.js';
import { innermost } from '../model/traverse.js';
import { internalsOf, isSchema, layersOf, type Path } from './mongoose-internals.js';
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

/** A Union is served as JSON, whole, so a `select: false` path inside one would be served too. */
export function hidesUnionMember(site: Site, layers: readonly Path[]): boolean {
  const hides = hidesAnyPath(unionSchemasOf(layers));
  if (hides) warnOfHiding(site, 'This Union');
  return hides;
}

/** The keys that are declared under a Mixed path, or in a Union's sub-schemas. */
export function keysInsideJson({ place }: Site, key: string, layers: readonly Path[]): string[] | undefined {
  if (!layers.some(({ instance }) => instance === 'Mixed' || instance === 'Union')) return undefined;
  const prefix = `${place.prefix + key}.`;
  const under = Object.keys(internalsOf(place.schema).paths)
    .filter((name) => name.startsWith(prefix))
    .map((name) => name.slice(prefix.length));
  const inMembers = [...withSubSchemas(unionSchemasOf(layers))].flatMap(({ paths }) => Object.keys(paths));
  return [...under, ...inMembers].flatMap((name) => name.split('.'));
}

function unionSchemasOf(layers: readonly Path[]): Schema[] {
  return layers
    .flatMap(({ instance, options }) => (instance === 'Union' ? (options?.of as unknown[]) : []))
    .map((member) => (isRecord(member) ? member.type : member))
    .filter(isSchema);
}

function hidesAnyPath(roots: readonly Schema[]): boolean {
  return [...withSubSchemas(roots)].flatMap(layersIn).some(({ selected }) => selected === false);
}

function withSubSchemas(roots: readonly Schema[]): Set<Schema> {
  const schemas = new Set(roots);
  for (const schema of schemas)
    for (const layer of layersIn(schema)) if (layer.schema) schemas.add(layer.schema);
  return schemas;
}

function layersIn(schema: Schema): Path[] {
  return Object.values(internalsOf(schema).paths).flatMap(layersOf);
}

function warnOfHiding({ place, path }: Site, subject: string): void {
  place.reading.reporter.warn(
    path,
    `${subject} holds a "select: false" path, so it is in no view. "attach.object" shows it whole.`,
  );
}
