import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import ejs from 'ejs';
import { globSync } from 'tinyglobby';
import { literal } from '../../typescript/type-text.js';
import { propertyKey } from '../outputs/source-text.js';
import { writeIfMissing, type Tree } from './tree.js';

const TEMPLATES = fileURLToPath(new URL('../../../templates', import.meta.url));

/** Renders a folder of templates into `root`, and keeps every file that is already there. */
export function renderTemplates(
  tree: Tree,
  folder: string,
  root: string,
  values: { readonly name?: string; readonly [value: string]: unknown } = {},
): void {
  for (const template of globSync('**/*.ejs', { cwd: join(TEMPLATES, folder), dot: true }).sort()) {
    const file = template.replace(/\.ejs$/, '').replace('__name__', values.name ?? '');
    const text = ejs.render(readFileSync(join(TEMPLATES, folder, template), 'utf8'), {
      ...values,
      literal,
      propertyKey,
    });
    writeIfMissing(tree, posix.join(root, file), text);
  }
}
