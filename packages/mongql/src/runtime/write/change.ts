import type { Filter } from '../../config/options.js';
import type { Field, Row } from '../../model/resource.js';
import type { Sight } from '../../model/sight.js';
import { variantMember } from '../../naming/generated-names.js';
import { idText } from '../../scalars/plain-value.js';
import type { Door } from '../request/door.js';
import type { Origin } from '../store/answers.js';
import { variantOf } from '../store/variant-of.js';
import type { Data } from './stored-input.js';

/** A change in place to one number or list. */
export interface Edit {
  readonly operation: 'inc' | 'add' | 'remove' | 'update';
  /** In the classic style. */
  readonly operand: unknown;
  /** The members of the input that lead to it, a variant's among them. */
  readonly steps: readonly string[];
  /** The fields that lead to it. */
  readonly fields: readonly Field[];
  readonly field: Field;
}

/** What is asked of one document. */
export interface Change {
  /** The data in the classic style, or for a delete the id. */
  readonly input: unknown;
  readonly edits?: readonly Edit[];
  /** What the stored document must match, beside its id. It is missing otherwise. */
  readonly within?: Filter;
  /** Gives the client's `if`, which may use what they can read of the document. */
  readonly condition?: ((sight: Sight) => Filter | Promise<Filter>) | undefined;
  /** Its mutation is in `unAuthOpsList`. */
  readonly isOpen?: boolean;
}

/** A document to serve after its write, with how the writer reads it. */
export interface Written {
  readonly row: Row;
  readonly sight: Sight;
  readonly origin: Origin;
}

/** The steps of one write, after its access check. */
export interface Steps<Prepared, Finished> {
  /** Runs the `pre` hook, applies the input and validates. It writes nothing. */
  prepare(): Promise<Prepared>;
  commit(): Promise<Prepared>;
  /** Runs the `post` hook. */
  finish(): Promise<Finished>;
}

export interface DocumentWrite extends Steps<Row, Written> {
  /** The stored `_id` of a document that is to be deleted. */
  readonly deletes?: unknown;
}

/** The id by which an input names its document. */
export function idIn({ resource }: Door, action: 'update' | 'delete', input: unknown): string {
  return idText((action === 'delete' ? input : (input as Data)[resource.key.name]) ?? '');
}

/** Runs the base's hook, and then the one of the document's variant. With no `document` yet, `subject` names that. */
export async function runHook(
  door: Door,
  name: string,
  subject: unknown,
  info: unknown,
  document?: Row,
): Promise<void> {
  const { store, context } = door;
  const hook = hookOf(store.model, name);
  if (typeof hook === 'function') await hook.call(store.model, subject, info, context);
  const model = variantModelOf(door, document ?? (subject as Data), !document);
  const own = model && hookOf(model, name);
  if (typeof own === 'function' && own !== hook) await own.call(model, subject, info, context);
}

export function hasPrecreate(door: Door, data: Data): boolean {
  return 'precreate' in (variantModelOf(door, data, true) ?? door.store.model);
}

function hookOf(model: object, name: string): unknown {
  return (model as Record<string, unknown>)[name];
}

function variantModelOf(
  { resource: { shape }, store }: Door,
  row: Row,
  isInput: boolean,
): object | undefined {
  if (shape.variants.length === 0) return undefined;
  const named = isInput ? shape.variants.find(({ name }) => row[variantMember(name)]) : undefined;
  const variant = named ?? variantOf(shape, row);
  return variant && store.model.discriminators?.[variant.name];
}
