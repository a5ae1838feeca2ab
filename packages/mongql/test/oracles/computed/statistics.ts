import { isPlain, valueAt, type Plain } from '../random/plain.js';
import type { Statistic } from '../random/statistics.js';
import type { Fold } from './conditions.js';

type Asked = Pick<Statistic, 'figures' | 'by'>;

const level = (value: unknown, fold: Fold) =>
  typeof value === 'number' ? Number(value.toFixed(9)) : fold(value ?? null);

/** A key's value as groups are told apart by it. Ids are exact under any collation. */
const keyOf = (path: string, value: unknown, fold: Fold) =>
  isPlain(value) ? value.id : path === 'linkId' ? (value ?? null) : level(value, fold);

function figureOf(things: readonly Plain[], figure: string, fold: Fold) {
  const [measure, ...path] = figure.split('.');
  const values = things.map((thing) => level(valueAt(thing, path.join('.')), fold));
  const sorted = (values.filter((value) => value !== null) as number[]).sort((a, b) => (a < b ? -1 : 1));
  if (sorted.length === 0) return null;
  if (measure === 'min' || measure === 'max') return sorted.at(measure === 'min' ? 0 : -1);
  return level(sorted.reduce((sum, value) => sum + value) / (measure === 'avg' ? sorted.length : 1), fold);
}

/** The count and the figures of some served things, and the same for each group, by its key. */
export function computed(things: readonly Plain[], { figures, by }: Asked, fold: Fold) {
  const totalsOf = (members: readonly Plain[]) => [
    members.length,
    ...figures.map((figure) => figureOf(members, figure, fold)),
  ];
  const groups = new Map<string, Plain[]>();
  for (const thing of by.length > 0 ? things : []) {
    let keys: unknown[][] = [[]];
    for (const path of by) {
      const values = new Set([valueAt(thing, path)].flat().map((value) => keyOf(path, value, fold)));
      keys = keys.flatMap((key) => (values.size > 0 ? [...values] : [null]).map((value) => [...key, value]));
    }
    for (const key of keys.map((each) => JSON.stringify(each)))
      groups.set(key, [...(groups.get(key) ?? []), thing]);
  }
  return {
    totals: totalsOf(things),
    groups: Array.from(groups, ([key, members]) => [key, totalsOf(members)] as const),
  };
}

/** An answer of `thingStats` in the same form. */
export function answered(answer: Plain, { figures, by }: Asked, fold: Fold): ReturnType<typeof computed> {
  const totalsOf = (group: Plain) => [
    group.count,
    ...figures.map((path) => level(valueAt(group, path), fold)),
  ];
  const textOf = ({ key }: Plain) => JSON.stringify(by.map((path) => keyOf(path, valueAt(key, path), fold)));
  return {
    totals: totalsOf(answer),
    groups: ((answer.groups ?? []) as Plain[]).map((group) => [textOf(group), totalsOf(group)]),
  };
}
