import type { MutationField } from '../../model/resource.js';
import { withoutDriverText } from '../database-errors.js';
import { readKey } from '../filter/compile-key.js';
import type { Door } from '../request/door.js';
import type { Change } from './document-writes.js';
import { KeysToIds } from './keys-to-ids.js';
import { locateByKey, locateViewer } from './locate.js';
import { checkBatchSize, withProgress } from './mutate.js';

type Arguments = Readonly<Record<string, unknown>>;

/** The arguments of a mutation of either style, as the changes that all later steps work on. */
export async function changesOf(door: Door, mutation: MutationField, args: Arguments): Promise<Change[]> {
  const given = args.data ?? args.datas ?? args.id ?? args.ids;
  const inputs = mutation.target === 'single' ? [given] : (given as unknown[]);
  checkBatchSize(door.resource, inputs.length);
  if (mutation.face !== 'compact') return inputs.map((input) => ({ input }));
  const keys = new KeysToIds(door.doors, door.resource.settings.limits.batch);
  const changes: Change[] = [];
  try {
    for (const data of inputs) changes.push(await compactChange(door, mutation, args.by, data, keys));
    return changes;
  } catch (error) {
    const index = mutation.target === 'multi' ? changes.length : undefined;
    throw withProgress(withoutDriverText(error), { index, written: [] });
  }
}

async function compactChange(
  door: Door,
  { action, isOfViewer }: MutationField,
  by: unknown,
  data: unknown,
  keys: KeysToIds,
): Promise<Change> {
  const { resource } = door;
  if (action === 'create') return { input: await keys.inObject(resource.shape, data) };
  const { id, within } = isOfViewer
    ? await locateViewer(door)
    : await locateByKey(door, action, readKey(resource, by, 'by'));
  if (action === 'delete') return { input: id, within };
  return { input: { [resource.key.name]: id, ...(await keys.inObject(resource.shape, data)) }, within };
}
