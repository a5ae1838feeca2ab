import type { Api } from '../harness/api.js';
import { VIEWER, idText, storedId, withIds, withoutNewIds } from '../random/ids.js';
import { essence, type Plain } from '../random/plain.js';
import { ownerPathOf, type Traits } from '../random/traits.js';
import { checkLinks, merge, writable, type State } from './model.js';
import { targetsOf, type Write } from './writes.js';

/** What the sender of a write learns. The server's own write also learns what it found. */
export interface Outcome {
  refused?: unknown;
  found?: unknown;
}

interface Action {
  /** How often it is taken, where 1 is the default. */
  readonly weight?: number;
  readonly needsTransaction?: boolean;
  /** The post hooks that run when it is acknowledged, each with an id. */
  readonly hooks: (write: Write, traits: Traits) => string[];
  readonly send: (write: Write, traits: Traits, api: Api) => Promise<Outcome>;
  /** The same write on the model, in place. It throws a `Refusal` to refuse. */
  readonly apply: (write: Write, traits: Traits, state: State) => Outcome;
}

/** A stored document as the model holds it. */
export const modelled = (stored: unknown) => essence(withoutNewIds(JSON.parse(JSON.stringify(stored))));

function mutation(verb: 'update' | 'delete', many: boolean, weight: number): Action {
  const idsOf = (write: Write, traits: Traits) => withIds(many ? targetsOf(write) : [write.id], traits);
  return {
    weight,
    needsTransaction: many,
    hooks: (write, traits) => idsOf(write, traits).map((id) => `post${verb} ${id}`),
    async send(write, traits, api) {
      const ids = idsOf(write, traits);
      const datas = ids.map((id) => ({ ...write.data, id }));
      const args = { ids, datas, id: ids[0], data: datas[0] };
      const { errors } = await api.askAs(write.sender ?? VIEWER)(
        `${verb}Thing${many ? 's' : ''}`,
        args,
        '{ id }',
      );
      return errors ? { refused: errors[0]!.extensions?.code ?? errors[0]!.message } : {};
    },
    apply(write, traits, state) {
      const [sender, data] = [idText(write.sender ?? VIEWER, traits), withIds(write.data ?? {}, traits)];
      for (const id of idsOf(write, traits)) {
        const thing = writable(state, id, sender, traits);
        if (verb === 'update') {
          checkLinks(state, thing, data, sender, traits);
          merge(thing, data, traits);
        } else delete state[id];
      }
      return {};
    },
  };
}

/**
 * A write of the server's own, past the API. What it found fixes its place in the order: without that, an update
 * that lands after the thing changed hands would pass for one that came before.
 */
function direct(
  weight: number,
  update: (traits: Traits) => [update: Plain, options?: Plain],
  change: (thing: Plain, traits: Traits) => void,
): Action {
  return {
    weight,
    hooks: () => [],
    async send({ id }, traits, { collection }) {
      const [operators, options = {}] = update(traits);
      const filter: Plain = { _id: storedId(id, traits) };
      return { found: modelled(await collection.findOneAndUpdate(filter, operators, options)) };
    },
    apply({ id }, traits, state) {
      const thing = state[idText(id, traits)];
      const found = essence(thing);
      if (thing) change(thing, traits);
      return { found };
    },
  };
}

const raise = (flag: string) =>
  direct(
    1,
    () => [{ $set: { [flag]: true } }],
    (thing) => (thing[flag] = true),
  );

/** Every kind of write, with its meaning. A new one needs an entry here, and nothing else. */
export const ACTIONS: Record<string, Action> = {
  update: mutation('update', false, 10),
  delete: mutation('delete', false, 3),
  updateMany: mutation('update', true, 2),
  deleteMany: mutation('delete', true, 1),
  archive: raise('archived'),
  softDelete: raise('deleted'),
  handOver: direct(
    2,
    (traits) => [{ $set: { [ownerPathOf(traits)]: storedId('@1', traits) } }],
    (thing, traits) => {
      if (traits.nestedOwner) (thing.meta as Plain).owner = idText('@1', traits);
      else thing.user = idText('@1', traits);
    },
  ),
  // `items.n` is read-only.
  approveItem: direct(
    3,
    (traits) => [
      { $set: { 'items.$[item].n': 9 } },
      { arrayFilters: [{ 'item._id': storedId('~0', traits) }] },
    ],
    (thing, traits) => {
      for (const item of thing.items as Plain[]) if (item._id === idText('~0', traits)) item.n = 9;
    },
  ),
  removeItem: direct(
    1,
    (traits) => [{ $pull: { items: { _id: storedId('~1', traits) } } }],
    (thing, traits) =>
      (thing.items = (thing.items as Plain[]).filter(({ _id }) => _id !== idText('~1', traits))),
  ),
};
