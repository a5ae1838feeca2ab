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
  const members = layers.flatMap(({ instance, options }) =>
    instance === 'Union' ? (options?.of as unknown[]) : [],
  );
  const hides = hidesAnyPath(
    members.map((member) => (isRecord(member) ? member.type : member)).filter(isSchema),
  );
  if (hides) warnOfHiding(site, 'This Union');
  return hides;
}

function hidesAnyPath(roots: readonly Schema[]): boolean {
  const schemas = new Set(roots);
  for (const schema of schemas) {
    for (const layer of Object.values(internalsOf(schema).paths).flatMap(layersOf)) {
      if (layer.selected === false) return true;
      if (layer.schema) schemas.add(layer.schema);
    }
  }
  return false;
}

function warnOfHiding({ place, path }: Site, subject: string): void {
  place.reading.reporter.warn(
    path,
    `${subject} holds a "select: false" path, so it is in no view. "attach.object" shows it whole.`,
  );
}
