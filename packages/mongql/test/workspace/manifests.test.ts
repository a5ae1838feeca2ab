import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const read = (path: string) => readFileSync(new URL(path, import.meta.url), 'utf8');

// npm installs a repository's root from a git URL, so the root must be the same package.
test('the root package.json and the package agree', () => {
  const root = JSON.parse(read('../../../../package.json').replaceAll('packages/mongql/', ''));
  expect(root).toEqual(expect.objectContaining(JSON.parse(read('../../package.json'))));
});
