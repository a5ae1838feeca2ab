import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import ejs from 'ejs';
import { glob } from 'tinyglobby';
import { expect, test } from 'vitest';
import { literal } from '../../../packages/mongql/src/typescript/type-text.js';
import { repositoryRoot } from '../../../tools/repository.js';

const templates = join(repositoryRoot, 'packages/mongql/templates/app/src');

test('apart from its GraphiQL tabs and its viewer, the example server is what the app generator gives', async () => {
  const shared = await glob('**/*.ejs', {
    cwd: templates,
    ignore: ['graphiql-tabs.ts.ejs', 'viewer.ts.ejs'],
  });
  expect(shared).toContain('main.ts.ejs');
  for (const template of shared) {
    const file = join(repositoryRoot, 'apps/api/src', template.replace(/\.ejs$/, ''));
    const scaffolded = ejs.render(await readFile(join(templates, template), 'utf8'), {
      name: 'api',
      literal,
    });
    expect(await readFile(file, 'utf8'), file).toBe(scaffolded);
  }
});
