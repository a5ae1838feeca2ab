import { isPlain, type Plain } from '../random/plain.js';

const withoutNulls = (list: unknown) => (Array.isArray(list) ? list.filter((item) => item !== null) : list);

/** The update that a form would send for what it read: the same values, in the shape of the input. */
export function writtenBack(read: Plain): Plain {
  const { link0: link, links1: links, size, ...values } = read;
  const item = ({ shape, radius, ...rest }: Plain) => (shape ? { ...rest, asRound: { radius } } : rest);
  return {
    ...values,
    link: isPlain(link) ? link.id : null,
    links: (links as Plain[]).map(({ id }) => id),
    items: (withoutNulls(values.items) as Plain[]).map(item),
    ...('size' in read && { asBig: { size } }),
  };
}

/** What a read gives after that update. An input cannot hold null for an embedded item. */
export const readAgain = (read: Plain): Plain => ({ ...read, items: withoutNulls(read.items) });

/** An update that gives every path a new, valid value. */
export function mended(isVariant: boolean): Plain {
  const pair = { n: 1, s: 'new' };
  return {
    ...pair,
    title: 'new',
    note: 'new',
    tags: ['new'],
    links: [],
    meta: pair,
    box: { ...pair, inner: pair },
    items: [{ ...pair, part: pair }],
    ...(isVariant && { asBig: { size: 1 } }),
  };
}
