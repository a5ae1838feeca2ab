import fc from 'fast-check';
import { VIEWER } from '../random/ids.js';
import { listOf, record, sometimes, type Plain } from '../random/plain.js';
import { mapKey, number } from '../random/values.js';

export interface Write {
  /** An entry of `ACTIONS`. */
  action: string;
  /** The thing that it is aimed at. A multi mutation takes that one first, and then the other. */
  id: string;
  /** Who sends a mutation. By default it is the viewer, who owns both things at the start. */
  sender?: string;
  data?: Plain;
}

export const targetsOf = ({ id }: Write) => [id, id === '#0' ? '#2' : '#0'];

const word = fc.constantFrom('go', 'stop');
const orNull = (value: fc.Arbitrary<unknown>) => fc.option(value, { freq: 6 });

// Often what is stored already, since a write that seems to change nothing is the one that gets left out.
const pair = record<Plain>({ n: sometimes(90, orNull(number)), s: sometimes(90, word) });
const items = fc
  .shuffledSubarray(['~0', '~1', '~0', '~1', undefined], { minLength: 1, maxLength: 3 })
  .chain((ids) =>
    fc.tuple(
      ...[...new Set(ids)].map((id) => record<Plain>({ id: fc.constant(id), s: sometimes(70, word) })),
    ),
  );

/** What references lead to. No write changes these things: the first is the viewer's, and the second another's. */
export const LINKED = ['#4', '#6'] as const;
const linked = fc.constantFrom(...LINKED);

const parts = {
  top: pair,
  box: record<Plain>({ box: orNull(pair) }),
  meta: record<Plain>({ meta: fc.option(pair, { freq: 3 }) }),
  tags: record<Plain>({ tags: listOf(word, 0, 2) }),
  dict: record<Plain>({ dict: listOf(record<Plain>({ key: mapKey, value: orNull(number) }), 1, 1) }),
  items: record<Plain>({ items }),
  links: fc.oneof(record<Plain>({ link: orNull(linked) }), record<Plain>({ links: listOf(linked, 0, 2) })),
};

/** Two to four writes. Most of them meet at one part of one thing, or they would seldom race. */
export function writesOf(actions: string[]) {
  const all = Object.values(parts);
  return fc
    .constantFrom(...all, parts.items, parts.box, parts.top, parts.links, parts.links)
    .chain((shared) =>
      listOf(
        record<Write>({
          action: fc.constantFrom(...actions),
          id: fc.constantFrom('#0', '#0', '#0', '#0', '#2'),
          sender: fc.constantFrom(...Array<string>(7).fill(VIEWER), '@1'),
          data: fc
            .tuple(shared, sometimes(40, fc.oneof(...all)))
            .map(([one, other]) => ({ ...other, ...one })),
        }),
        2,
        4,
      ),
    );
}
