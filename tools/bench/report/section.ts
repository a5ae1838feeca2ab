import { median, spread } from '../harness/statistics.js';

/** Rows of cells, the first being the heading. */
export type Table = readonly (readonly string[])[];

export interface Target {
  readonly subject: string;
  readonly measured: number;
  readonly bound: 'at least' | 'at most' | 'exactly';
  readonly limit: number;
}

/** What one suite found. */
export interface Section {
  readonly tables: readonly Table[];
  readonly targets: readonly Target[];
  readonly chart?: string;
}

export function target(subject: string, measured: number, bound: Target['bound'], limit: number): Target {
  return { subject, measured, bound, limit };
}

export function isMet({ measured, bound, limit }: Target): boolean {
  return { 'at least': measured >= limit, 'at most': measured <= limit, exactly: measured === limit }[bound];
}

export function figure(value: number): string {
  return value.toLocaleString(
    'en-US',
    value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 },
  );
}

/** A median with its spread: `1,204 ±3%`. */
export function summary(samples: readonly number[]): string {
  return `${figure(median(samples))} ±${Math.round(100 * spread(samples))}%`;
}

export function printSection({ tables, targets }: Section): string {
  const verdicts = targets.map((each) => [
    each.subject,
    `${each.bound} ${each.limit}`,
    figure(each.measured),
    isMet(each) ? 'met' : '**missed**',
  ]);
  const verdictTables = verdicts.length > 0 ? [[['Target', 'Bound', 'Measured', 'Result'], ...verdicts]] : [];
  return [...tables, ...verdictTables].map(printTable).join('\n\n');
}

/** Markdown, padded as Prettier pads it, which also reads well in a terminal. */
function printTable([heading = [], ...rows]: Table): string {
  const widths = heading.map((_, column) =>
    Math.max(3, ...[heading, ...rows].map((row) => row[column]?.length ?? 0)),
  );
  return [heading, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((row) => `| ${widths.map((width, column) => (row[column] ?? '').padEnd(width)).join(' | ')} |`)
    .join('\n');
}
