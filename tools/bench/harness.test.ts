import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { format } from 'prettier';
import { expect, onTestFinished, test } from 'vitest';
import { repositoryRoot } from '../repository.js';
import { inTurns } from './harness/in-turns.js';
import { answerIn, requireSameAnswers } from './harness/same-answers.js';
import { median, pairedRatio, spread } from './harness/statistics.js';
import { drawChart } from './report/chart.js';
import { writeFigures } from './report/page.js';
import { printSection, target } from './report/section.js';

test('statistics take the middle, and pair the rounds', () => {
  expect(median([9, 1, 2])).toBe(2);
  expect(median([10, 1, 2, 3])).toBe(2.5);
  expect(spread([80, 90, 100, 110, 500])).toBe(0.1);
  expect(pairedRatio([2, 20, 30], [1, 10, 1])).toBe(2);
});

test('each round starts with another side', async () => {
  let clock = 0;
  expect(await inTurns(['a', 'b'], 3, () => Promise.resolve(clock++))).toEqual({
    a: [0, 3, 4],
    b: [1, 2, 5],
  });
});

test('answers may differ in their wrappers alone', async () => {
  const compare = (...responses: object[]) =>
    requireSameAnswers('page', ['0', '1'], (side) =>
      Promise.resolve(answerIn(JSON.stringify(responses[Number(side)]))),
    );
  const posts = { data: { posts: [{ id: 1 }] } };
  await compare(posts, { data: { page: { data: [{ id: 1 }] } } });
  await expect(compare(posts, { data: { posts: [{ id: 2 }] } })).rejects.toThrow('answer differently');
  for (const empty of [{ data: { posts: [] } }, { data: { post: null } }, { ...posts, errors: [{}] }])
    await expect(compare(empty, empty)).rejects.toThrow('no answer');
});

test.each([
  [0.9, 'at least', 'met'],
  [0.89, 'at least', '**missed**'],
  [0.9, 'at most', 'met'],
  [0.91, 'at most', '**missed**'],
  [1, 'exactly', '**missed**'],
  [NaN, 'at most', '**missed**'],
] as const)('%d against %s 0.9 is %s', (measured, bound, verdict) => {
  expect(printSection({ tables: [], targets: [target('x', measured, bound, 0.9)] })).toContain(
    `| ${verdict} `,
  );
});

test("a suite's figures replace its earlier ones, in a page that stays formatted", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'mongql-figures-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'performance.md');
  copyFileSync(join(repositoryRoot, 'docs/performance.md'), file);
  const chart = drawChart([{ label: 'page', bars: [{ label: 'mongql', share: 0.5, isOurs: true }] }]);
  for (const suite of ['generation', 'workspace', 'serving', 'http', 'scale'])
    writeFigures(folder, suite, { tables: [[['Side'], [`earlier ${suite}`]]], targets: [] });
  writeFigures(folder, 'serving', { tables: [], targets: [target('later ±µ', 1, 'at most', 2)], chart });

  const page = readFileSync(file, 'utf8');
  expect(page.match(/earlier \w+|later ±/g)).toEqual([
    'earlier generation',
    'earlier workspace',
    'later ±',
    'earlier http',
    'earlier scale',
  ]);
  expect(page).toBe(await format(page, { parser: 'markdown', singleQuote: true, printWidth: 110 }));
  expect(readFileSync(join(folder, 'performance.svg'), 'utf8')).toBe(chart);
});
