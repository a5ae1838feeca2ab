import { isRecord } from './vocabulary.js';

type ViewList = boolean | readonly string[] | undefined;

interface Verdict {
  readonly on: boolean;
  readonly specificity: number;
}

/**
 * What nested switches say of one address, such as `['query', 'all', 'self', 'whole']`, or `undefined` when
 * they are silent. Any step may be skipped. The key with more steps wins, and between equals `false` does.
 */
export function readSwitch(switches: unknown, address: readonly string[]): boolean | undefined {
  return bestVerdict(switches, address, 0)?.on;
}

/** The last level that says anything wins. */
export function lastSaid<Level, Value>(
  levels: readonly Level[],
  read: (level: Level) => Value | undefined,
): Value | undefined {
  for (let index = levels.length - 1; index >= 0; index--) {
    const value = read(levels[index] as Level);
    if (value !== undefined) return value;
  }
  return undefined;
}

/** Whether a list of view names, or a boolean for all of them, includes a view. */
export function listsView(list: ViewList, view: string): boolean | undefined {
  return typeof list === 'object' ? list.some((name) => name.toLowerCase() === view) : list;
}

/**
 * Whether a view is on, where each level may have a switch for it and a list of excluded views. A list replaces
 * the wider lists, but never switches on what a wider switch has turned off.
 */
export function keepsView<Level>(
  levels: readonly Level[],
  view: string,
  listOf: (level: Level) => ViewList,
  switchOf: (level: Level) => boolean | undefined,
): boolean {
  const listing = levels.findLast((level) => listOf(level) !== undefined);
  const said = (level: Level): boolean | undefined =>
    level === listing && listsView(listOf(level), view) ? false : switchOf(level);
  return lastSaid(levels, said) ?? true;
}

function bestVerdict(node: unknown, address: readonly string[], specificity: number): Verdict | undefined {
  if (typeof node === 'boolean') return { on: node, specificity };
  const branches = Array.isArray(node) ? { single: node[0] as unknown, multi: node[1] as unknown } : node;
  if (!isRecord(branches)) return undefined;
  let best: Verdict | undefined;
  for (const [index, step] of address.entries()) {
    const branch = branches[step] ?? branches[step.toLowerCase()];
    const verdict = bestVerdict(branch, address.slice(index + 1), specificity + 1);
    if (verdict && (!best || beats(verdict, best))) best = verdict;
  }
  return best;
}

function beats(verdict: Verdict, other: Verdict): boolean {
  return verdict.specificity === other.specificity ? !verdict.on : verdict.specificity > other.specificity;
}
