import type { Schema } from 'mongoose';
import type { Field, Sensitivity, Shape } from '../../model/resource.js';
import { fieldsOf, innermost, shapeIn, shapesReached, topKey } from '../../model/traverse.js';
import { discriminatorsOf } from '../discriminators.js';
import { internalsOf } from '../mongoose-internals.js';
import type { Reading } from '../reading.js';
import { deletedByToJson } from './deleted-by-to-json.js';
import { isPrivilegeName, isRank, secrecyOfName, type Content, type Secrecy } from './judge-name.js';

const CONTENTS: Readonly<Record<string, Content>> = {
  Number: 'number',
  Double: 'number',
  Int32: 'number',
  BigInt: 'number',
  Decimal128: 'number',
  Mixed: 'json',
  Boolean: 'flag',
  Date: 'date',
  // What a getter virtual is served as.
  Int: 'number',
  Float: 'number',
  DateTime: 'date',
};
/** An object is judged as the first of these that it holds. */
const TELLING_FIRST: readonly Content[] = ['text', 'number', 'flag', 'date', 'choice', 'reference'];

/** What each path of a resource holds that nobody may have marked: a secret, a privilege, or a plugin's own state. */
export function findSensitive(shapes: readonly Shape[], reading: Reading): Map<Field, Sensitivity> {
  const deleted = new Map<Schema, ReadonlySet<string>>();
  const found = new Map<Field, Sensitivity>();
  for (const shape of shapes) {
    if (shape.kind === 'entry') continue;
    if (!deleted.has(shape.schema)) deleted.set(shape.schema, deletedInAnyVariant(shape.schema, reading));
    for (const field of fieldsOf(shape)) {
      if (field.role === 'key' || field.type.kind === 'relation' || field.path === reading.ownerPath)
        continue;
      const isDeleted = isAmong(deleted.get(shape.schema), field, shape);
      const kind =
        secrecyOf(field, shape, reading) ??
        (isPrivilege(field, shape, reading) ? 'privilege' : undefined) ??
        (isPluginState(field, shape) ? 'pluginState' : undefined);
      // A privilege that is kept out of JSON is closed both ways, as a suspect is.
      if (isDeleted && (kind === undefined || kind === 'privilege')) found.set(field, 'suspect');
      else if (kind) found.set(field, kind);
    }
  }
  return found;
}

/** A path is one field for all variants, so what one of them keeps out of its JSON counts for all. */
function deletedInAnyVariant(base: Schema, { schema: root, model }: Reading): Set<string> {
  const variants = discriminatorsOf(base, base === root ? model : undefined).map(({ schema }) => schema);
  return new Set([base, ...variants].flatMap((schema) => [...deletedByToJson(schema, base)]));
}

export function isPrivilege(field: Field, shape: Shape, { isViewer }: Reading): boolean {
  if (!isViewer || field.role === 'virtual' || field.role === 'key') return false;
  const type = innermost(field.type);
  if (type.kind === 'enum' && type.values.some(({ value }) => isRank(value))) return true;
  if (field.role === 'discriminator' && shape.variants.some(({ name }) => isRank(name))) return true;
  if (field.declared.inside.some((name) => isPrivilegeName(name, 'flag'))) return true;
  return namesOf(field).some((name) => isPrivilegeName(name, contentOf(field)));
}

/**
 * Plugins keep their own state in paths such as `__enc_memo` or `_ct`, and trust it. A client that sets such a marker
 * can have plain text stored as if it were encrypted, after which no read of that document works.
 */
function isPluginState({ key, role, declared }: Field, { schema }: Shape): boolean {
  if (role !== 'stored' || !key.startsWith('_')) return false;
  const isUsers = Object.keys(schema.obj ?? {}).some((name) => topKey(name) === topKey(declared.local));
  return key.startsWith('__') || !isUsers;
}

function secrecyOf(field: Field, shape: Shape, { name: resource }: Reading): Secrecy | undefined {
  const around = shape.kind === 'document' ? { resource } : { parent: shape.path.split('.').at(-1) };
  const content = contentOf(field);
  const verdicts = [
    ...namesOf(field).map((name) => secrecyOfName(name, content, around)),
    // One JSON value is served whole, with the paths that are declared inside it.
    ...field.declared.inside.map(
      (name) => secrecyOfName(name, 'text', { parent: field.key }) && 'credential',
    ),
  ];
  const isOneText = field.type.kind === 'scalar';
  if (verdicts.includes('password')) return isOneText ? 'password' : 'credential';
  if (verdicts.includes('credential') || field.declared.isPrivate) return 'credential';
  return verdicts.includes('suspect') ? 'suspect' : undefined;
}

function namesOf({ key, name }: Field): string[] {
  return key === name ? [key] : [key, name];
}

function contentOf(field: Field): Content {
  const inner = shapeIn(field);
  if (!inner) return leafContent(field);
  const leaves = [...shapesReached(inner, () => true)]
    .flatMap(fieldsOf)
    .filter((each) => each.role !== 'key' && !shapeIn(each));
  const contents = new Set<Content>(
    leaves.map(leafContent).map((content) => (content === 'json' ? 'text' : content)),
  );
  return TELLING_FIRST.find((content) => contents.has(content)) ?? 'text';
}

function leafContent({ type }: Field): Content {
  const leaf = innermost(type);
  if (leaf.kind !== 'scalar') return leaf.kind === 'enum' ? 'choice' : 'reference';
  const { instance } = leaf.storage;
  return CONTENTS[instance === 'Virtual' ? leaf.scalar : instance] ?? 'text';
}

/** A nested object is deleted when all of its paths are. Timestamps are often deleted only for tidiness. */
function isAmong(deleted: ReadonlySet<string> | undefined, field: Field, shape: Shape): boolean {
  if (!deleted?.size || field.role !== 'stored' || field.isSetByServer) return false;
  const { local } = field.declared;
  const { paths } = internalsOf(shape.schema);
  if (['createdAt', 'updatedAt'].includes(local)) return false;
  const own = Object.keys(paths).filter((path) => path === local || path.startsWith(`${local}.`));
  return deleted.has(local) || (own.length > 0 && own.every((path) => deleted.has(path)));
}
