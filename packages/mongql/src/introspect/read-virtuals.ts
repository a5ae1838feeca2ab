import { Kind, parseType, type TypeNode } from 'graphql';
import type { VirtualConfig } from '../config/options.js';
import { isRecord } from '../config/vocabulary.js';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import type { Field, FieldType, RelationType, Storage } from '../model/resource.js';
import { topKey } from '../model/traverse.js';
import { internalsOf } from './mongoose-internals.js';
import { baseField, siteOf } from './read-field.js';
import { modelNameOf } from './read-leaf.js';
import type { Place } from './reading.js';

const COMPUTED: Storage = { instance: 'Virtual', cast: (value) => value, castForQuery: (value) => value };

/** The getter virtuals that the options expose in this object. */
export function readGetterVirtuals(place: Place): Field[] {
  const { virtuals } = internalsOf(place.schema);
  const [global] = place.reading.levels;
  const configs = Object.entries({ ...global.virtuals, ...place.config.virtuals });
  return configs.flatMap(([name, config]) => {
    const key = name.slice(place.prefix.length);
    if (!name.startsWith(place.prefix) || key.includes('.') || !Object.hasOwn(virtuals, name)) return [];
    return readGetterVirtual(place, key, config) ?? [];
  });
}

/** The populate virtuals of a schema, as reverse relations. */
export function readRelations(place: Place): Field[] {
  return Object.entries(internalsOf(place.schema).virtuals).flatMap(([name, { options }]) => {
    if (options?.localField === undefined) return [];
    const site = siteOf(place, name, [options.mongql]);
    const type = relationOf(options);
    if (type) {
      const field = baseField(site, name, type, { readOnly: true, certain: [type.result !== 'one', true] });
      const needsDocument = typeof type.match === 'function';
      const reads = needsDocument ? undefined : [topKey(type.localField)];
      return [{ ...field, role: 'virtual' as const, needsDocument, reads }];
    }
    if (!site.own.some(({ attach }) => attach === false)) {
      place.reading.reporter.warn(
        site.path,
        'This populate virtual is left out: it needs a fixed "ref", "localField" and "foreignField". Write a resolver for it, or set "attach: false".',
      );
    }
    return [];
  });
}

function readGetterVirtual(
  place: Place,
  key: string,
  { type: sdl, needs, ...options }: VirtualConfig,
): Field | undefined {
  const site = siteOf(place, key, [options]);
  const { reporter } = place.reading;
  const paths = Object.keys(internalsOf(place.schema).paths);
  for (const need of needs ?? []) {
    if (paths.some((path) => topKey(path) === topKey(need))) continue;
    reporter.error(site.path, `"needs" names "${need}", which is no path.${didYouMean(need, paths)}`);
  }
  const certain: boolean[] = [];
  const read = (node: TypeNode): FieldType => {
    certain.unshift(node.kind === Kind.NON_NULL_TYPE);
    const inner = node.kind === Kind.NON_NULL_TYPE ? node.type : node;
    if (inner.kind === Kind.LIST_TYPE) return { kind: 'list', item: read(inner.type) };
    const scalar = options.scalar ?? inner.name.value;
    return { kind: 'scalar', scalar, comparedAs: scalar, storage: COMPUTED };
  };
  let type: FieldType;
  try {
    type = read(parseType(sdl));
  } catch {
    reporter.error(
      site.path,
      `The virtual's "type" must be SDL such as "String" or "[Int!]!", not ${JSON.stringify(sdl)}.`,
    );
    return undefined;
  }
  const field = baseField(site, key, type, { readOnly: true, certain });
  return { ...field, role: 'virtual', needsDocument: true, reads: needs?.map(topKey) };
}

function relationOf(options: Readonly<Record<string, unknown>>): RelationType | undefined {
  const { localField, foreignField } = options;
  const model = modelNameOf(options.ref);
  if (model === undefined || typeof localField !== 'string' || typeof foreignField !== 'string')
    return undefined;
  const query = { ...(isRecord(options.options) ? options.options : {}) };
  const number = (...values: unknown[]): number | undefined =>
    values.find((value): value is number => typeof value === 'number' && value > 0);
  return {
    kind: 'relation',
    model,
    localField,
    foreignField,
    result: options.count ? 'count' : options.justOne ? 'one' : 'list',
    match: (options.match ?? query.match ?? undefined) as RelationType['match'],
    sort: sortOf(query.sort),
    skip: number(options.skip, query.skip),
    limit: number(options.perDocumentLimit, options.limit, query.limit),
  };
}

function sortOf(sort: unknown): RelationType['sort'] {
  if (typeof sort === 'string') {
    return (sort.match(/\S+/g) ?? []).map((word) => (word.startsWith('-') ? [word.slice(1), -1] : [word, 1]));
  }
  const entries = Array.isArray(sort)
    ? (sort as [string, unknown][])
    : Object.entries(isRecord(sort) ? sort : {});
  return entries.map(([path, direction]) => [path, /^(-1|desc)/i.test(String(direction)) ? -1 : 1]);
}
