import fc from 'fast-check';
import type { Ask } from '../harness/api.js';
import { valueWhere } from '../random/conditions.js';
import { THINGS } from '../random/ids.js';
import { isPlain, record, sometimes, type Plain } from '../random/plain.js';
import { roleName } from '../random/roles.js';
import { input, text } from '../random/values.js';

/** What these doors take of a request. */
interface Visit {
  ask: Ask;
  ids: [string, string];
  thing: string;
  key: number;
  pageSize: number;
  where?: Plain;
  data?: Plain;
  as?: string;
  by?: Plain;
}

/** The numbers and lists of an input, as edits. */
function editOf(data: Plain = {}, removes: boolean): Plain {
  const edits = Object.entries(data).flatMap(([name, value]): [string, unknown][] => {
    if (typeof value === 'number') return [[name, { inc: value }]];
    if (isPlain(value)) return [[name, editOf(value, removes)]];
    if (!Array.isArray(value)) return [];
    const items: unknown[] = value;
    const named = items.filter((item) => isPlain(item) && item.id) as Plain[];
    if (named.length > 0)
      return [[name, removes ? { remove: named.map(({ id }) => id) } : { update: named }]];
    return [[name, removes && !items.some(isPlain) ? { remove: items } : { add: items }]];
  });
  return Object.fromEntries(edits);
}

const keyOf = ({ by, ids }: Visit) => by ?? { id: ids[0] };
const changes = ({ data, key }: Visit) => ({ data: {}, edit: editOf(data, key % 2 === 1) });
const matching = ({ where, ids, as, pageSize }: Visit) => ({
  where: where ?? { id: { in: ids } },
  as,
  atMost: pageSize,
});
const door = (field: string, argsOf: (visit: Visit) => Plain) => ({
  writes: true,
  enter: (visit: Visit) => visit.ask(field, argsOf(visit), visit.thing),
});

/** The writes that only the compact style has. */
export const WRITE_DOORS = {
  thingEdit: door('thingUpdate', (v) => ({ by: keyOf(v), ...changes(v) })),
  thingUpdateIf: door('thingUpdate', (v) => ({ by: keyOf(v), data: {}, if: v.where })),
  thingDeleteIf: door('thingDelete', (v) => ({ by: keyOf(v), if: v.where })),
  thingUpsert: door('thingUpsert', (v) => ({ by: keyOf(v), data: v.data ?? {} })),
  thingUpdateMany: door('thingUpdateMany', (v) => ({ ...matching(v), ...changes(v) })),
  thingDeleteMany: door('thingDeleteMany', matching),
};

/** It holds for about half of the things, so that a wrongly allowed one shows. */
const onOneField = fc.constantFrom<Plain>(
  ...['s', 'title', 'note'].map((name) => ({ [name]: { in: ['go', 'Go'] } })),
  { n: { gte: 0 } },
  { tags: { some: { eq: 'go' } } },
);

/** One of them at a thing on which the viewer holds a role, so that it gets as far as the hidden values. */
export const writeProbe = fc
  .tuple(
    fc.constantFrom(...Object.keys(WRITE_DOORS), 'thingEdit', 'thingUpdateIf'),
    record<Pick<Visit, 'key' | 'pageSize' | 'where' | 'data' | 'as' | 'by'>>({
      key: fc.nat(THINGS.length - 1),
      pageSize: fc.constantFrom(1, 3),
      where: sometimes(90, fc.oneof(valueWhere, onOneField, onOneField)),
      data: input,
      as: sometimes(25, roleName),
      by: sometimes(25, record<Plain>({ s: text })),
    }),
  )
  .map(([name, members]) => ({ ...members, door: name, view: 'Self' as const, aimsAtOwn: true }));
