import type { Mongoose, Schema } from 'mongoose';
import { isRecord } from '../../config/vocabulary.js';
import { internalsOf } from '../mongoose-internals.js';

type Probe = Record<string, unknown>;

/**
 * The paths that a schema keeps out of its JSON, by a `toJSON` transform or a `toJSON` method of its own. That code is
 * run on a made-up document with a distinct value at each path, so a value that is only moved does not count.
 * A variant has the paths of its `base` too, and its code where it has none of its own.
 */
export function deletedByToJson(schema: Schema, base: Schema = schema): ReadonlySet<string> {
  const { options, base: mongoose } = internalsOf(schema);
  const { transform } = Object(options.toJSON ?? internalsOf(base).options.toJSON) as { transform?: unknown };
  const method: unknown = [schema, base].find(({ methods }) => Object.hasOwn(methods, 'toJSON'))?.methods
    .toJSON;
  const toJson = method ?? transform;
  if (typeof toJson !== 'function') return new Set();

  const paths = { ...internalsOf(base).paths, ...internalsOf(schema).paths };
  const values = new Map(
    Object.entries(paths).map(([path, { instance }]) => [path, sampleOf(path, instance, mongoose)]),
  );
  const probe = probeOf(values);
  const held = probeOf(values);
  const get = (path: string): unknown => valueAt(held, path);
  const document = { get, ...held, _doc: probe, schema, id: '', toObject: (): Probe => probe };
  let result: unknown;
  try {
    result = method ? toJson.call(document) : toJson.call(undefined, document, probe, {});
  } catch {
    // It needs a real document. What it deletes is then known from its text, and from how far it came.
    const named = [...String(toJson).matchAll(/\bdelete\s+\w+(?:\??\.([\w.$]+)|\[['"]([^'"]+)['"]\])/g)];
    for (const [, dotted, quoted] of named) deleteAt(probe, (dotted ?? quoted ?? '').replace(/^_doc\./, ''));
  }
  const json = isRecord(result) ? result : probe;
  const kept = valuesIn(json, new Set());
  const isKept = (path: string, value: unknown): boolean =>
    kept.has(value) ||
    // An id is often moved as its text.
    (value instanceof mongoose.Types.ObjectId && kept.has(value.toHexString())) ||
    (valueAt(json, path) ?? undefined) !== undefined;
  return new Set([...values].filter(([path, value]) => !isKept(path, value)).map(([path]) => path));
}

function sampleOf(path: string, instance: string | undefined, { Types }: Mongoose): unknown {
  if (instance === 'ObjectId') return new Types.ObjectId();
  if (instance === 'Array') return [];
  if (instance === 'Date') return new Date(0);
  return ['Embedded', 'Mixed', 'Map'].includes(instance ?? '') ? {} : path;
}

function probeOf(values: ReadonlyMap<string, unknown>): Probe {
  const probe: Probe = {};
  for (const [path, value] of values) {
    const keys = path.split('.');
    const last = keys.pop() ?? '';
    const parent = keys.reduce<unknown>((at, key) => (isRecord(at) ? (at[key] ??= {}) : undefined), probe);
    if (isRecord(parent)) parent[last] = value;
  }
  return probe;
}

function valueAt(object: unknown, path: string): unknown {
  return path.split('.').reduce((at, key) => (isRecord(at) ? at[key] : undefined), object);
}

function deleteAt(probe: Probe, path: string): void {
  const dot = path.lastIndexOf('.');
  const parent = dot < 0 ? probe : valueAt(probe, path.slice(0, dot));
  if (isRecord(parent)) Reflect.deleteProperty(parent, path.slice(dot + 1));
}

function valuesIn(value: unknown, found: Set<unknown>): Set<unknown> {
  if (found.has(value)) return found;
  found.add(value);
  if (isRecord(value) || Array.isArray(value)) for (const each of Object.values(value)) valuesIn(each, found);
  return found;
}
