import { GraphQLError } from 'graphql';
import { isRecord } from '../../config/vocabulary.js';
import type { Field, Shape } from '../../model/resource.js';
import { shapeIn } from '../../model/traverse.js';
import { variantMember } from '../../naming/generated-names.js';
import { idText } from '../../scalars/plain-value.js';
import { copyOf } from '../copy-of.js';
import { invalidAt, notFound, type FieldProblem } from '../errors.js';
import type { GivenKey } from '../filter/compile-key.js';
import { memberAt, putAt } from '../members.js';
import type { Door } from '../request/door.js';
import { awaitUniqueIndexes } from '../store/unique-indexes.js';
import type { DocumentWrite, Written } from './change.js';
import { admitCreate } from './create-write.js';
import { locateByKey } from './locate.js';
import { unlessMissing } from './missing.js';
import type { Data } from './stored-input.js';
import { admitUpdate } from './update-write.js';
import { explainWriteError } from './write-errors.js';

/** One path of a key, with its value. */
interface KeyValue {
  readonly fields: readonly Field[];
  readonly value: unknown;
}

/** Updates the document that a key names, or else creates it. Of two that create at once, the unique index picks one. */
export async function upsert(
  door: Door,
  info: unknown,
  key: GivenKey,
  data: Data,
  isOpen: boolean,
): Promise<Written> {
  const { resource, store } = door;
  const update = async (): Promise<Written | undefined> => {
    const write = await unlessMissing(door, admitExisting(door, info, key, data));
    await write?.prepare();
    // Another write may have deleted the document since it was read.
    return write && (await unlessMissing(door, write.commit())) && write.finish();
  };
  try {
    await awaitUniqueIndexes(store.model);
    const updated = await update();
    if (updated) return updated;
    const write = await admitNew(door, info, key, data, isOpen);
    try {
      await write.prepare();
      await write.commit();
    } catch (error) {
      // A validator that looks for duplicates may be the first to meet the other's document.
      const isTaken = ['CONFLICT', 'BAD_USER_INPUT'].includes(codeOf(explainWriteError(error, resource)));
      const late = isTaken && (await update());
      if (late) return late;
      throw error;
    }
    return await write.finish();
  } catch (error) {
    throw explainWriteError(error, resource);
  }
}

async function admitExisting(door: Door, info: unknown, key: GivenKey, data: Data): Promise<DocumentWrite> {
  const { shape, key: idField } = door.resource;
  const isOfCreate = (name: string): boolean =>
    shape.fields.some((field) => field.name === name && !field.inputs.update);
  const changes = Object.fromEntries(Object.entries(data).filter(([name]) => !isOfCreate(name)));
  const { id, within } = await locateByKey(door, 'update', key);
  return admitUpdate(door, info, { input: { [idField.name]: id, ...changes }, within });
}

/** Where the writer could not give a new document the key, there is none to be had. */
async function admitNew(
  door: Door,
  info: unknown,
  key: GivenKey,
  data: Data,
  isOpen: boolean,
): Promise<DocumentWrite> {
  const { resource, policy } = door;
  const input = copyOf(data);
  const values: readonly KeyValue[] = key.key
    ? key.key.members.map(({ fields }, index) => ({ fields, value: key.values[index] }))
    : [{ fields: [resource.key], value: key.id }];
  const paths: string[] = [];
  for (const { fields, value } of values) {
    const steps = fields.map(({ name }) => name);
    const isOwnerPath =
      !resource.isViewer && fields.map((field) => field.key).join('.') === resource.owner?.path;
    const given = memberAt(input, steps);
    if (given !== undefined && idText(given) !== idText(value))
      throw invalidAt(steps.join('.'), 'A new document takes this from the key, which has another value.');
    if (isOwnerPath && policy.ownerId !== undefined && idText(policy.ownerId) === idText(value)) continue;
    if (!fields.every(({ inputs }) => inputs.create)) throw notFound(resource.name);
    putAt(input, steps, value);
    paths.push(steps.join('.'));
  }
  refuseUpdateOnly(resource.shape, input, '');
  return admitCreate(door, info, { input, isOpen }).catch((error: unknown) => {
    const barred =
      codeOf(error) === 'FORBIDDEN'
        ? ((error as GraphQLError).extensions.fields as FieldProblem[] | undefined)
        : [];
    const isOfKey = barred?.some(({ path }) => paths.some((each) => `${each}.`.startsWith(`${path}.`)));
    throw isOfKey ? notFound(resource.name) : error;
  });
}

/** The input has the update's members too. */
function refuseUpdateOnly(
  shape: Shape,
  input: unknown,
  prefix: string,
  fields: readonly Field[] = shape.fields,
): void {
  for (const [name, value] of [input]
    .flat(Infinity)
    .filter(isRecord)
    .flatMap(Object.entries<unknown>)) {
    const field = fields.find((each) => each.name === name);
    const variant = shape.variants.find((each) => variantMember(each.name) === name);
    if (field ? !field.inputs.create : shape.createsBaseOnly)
      throw invalidAt(prefix + name, 'There is no such document yet, and a new one cannot be given this.');
    const inner = field && shapeIn(field);
    if (inner ?? variant)
      refuseUpdateOnly(inner ?? shape, value, `${prefix + name}.`, inner?.fields ?? variant?.fields);
  }
}

function codeOf(error: unknown): string {
  return error instanceof GraphQLError ? String(error.extensions.code) : '';
}
