import { createRequire } from 'node:module';
import { join } from 'node:path';
import type * as Prettier from 'prettier';
import type { Tree } from './tree.js';

/** Formats what a generator wrote with the workspace's own Prettier and its options, if it has one. */
export async function formatChanges(tree: Tree): Promise<void> {
  const prettier = findPrettier(tree.root);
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

function findPrettier(root: string): typeof Prettier | undefined {
  try {
    return createRequire(join(root, 'package.json'))('prettier') as typeof Prettier;
  } catch {
    return undefined;
  }
}
