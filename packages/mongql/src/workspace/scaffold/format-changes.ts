import { join } from 'node:path';
import type * as Prettier from 'prettier';
import { loadInstalled } from './installed-tool.js';
import type { Tree } from './tree.js';

/** Formats what a generator wrote with the workspace's own Prettier and its options, if it has one. */
export async function formatChanges(tree: Tree): Promise<void> {
  const prettier = loadInstalled(tree.root, 'prettier') as typeof Prettier | undefined;
  if (!prettier) return;
  const ignorePath = join(tree.root, '.prettierignore');
  for (const { path } of tree.listChanges().filter(({ type }) => type !== 'DELETE')) {
    const filepath = join(tree.root, path);
    const { ignored, inferredParser } = await prettier.getFileInfo(filepath, { ignorePath });
    if (ignored || !inferredParser) continue;
    const options = await prettier.resolveConfig(filepath, { editorconfig: true });
    tree.write(path, await prettier.format(tree.read(path, 'utf-8') ?? '', { ...options, filepath }));
  }
}
