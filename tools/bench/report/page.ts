import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeMachine } from '../harness/machine.js';
import { printSection, type Section } from './section.js';

const PAGE = 'performance.md';
const CHART = 'performance.svg';

/** Replaces one suite's figures in the page of a docs folder, and leaves the rest as it is. */
export function writeFigures(folder: string, suite: string, section: Section): void {
  const file = join(folder, PAGE);
  const page = readFileSync(file, 'utf8');
  const [opening, closing] = [`<!-- figures: ${suite} -->`, `<!-- end of figures: ${suite} -->`];
  const [start, end] = [page.indexOf(opening), page.indexOf(closing)];
  if (start < 0 || end < start) throw new Error(`${file} needs the line ${opening}, and then ${closing}.`);

  const blocks = [
    page.slice(0, start) + opening,
    ...(section.chart ? [`![Requests a second, as a share of hand-written resolvers](${CHART})`] : []),
    printSection(section),
    `Measured on ${new Date().toISOString().slice(0, 10)} with ${describeMachine()}.`,
    page.slice(end),
  ];
  if (section.chart) writeFileSync(join(folder, CHART), section.chart);
  writeFileSync(file, blocks.join('\n\n'));
}
