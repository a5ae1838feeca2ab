import type * as Devkit from '@nx/devkit';
import type { GeneratorCallback, Tree } from '@nx/devkit';
import { formatChanges } from '../workspace/scaffold/format-changes.js';
import { installTask } from '../workspace/scaffold/install.js';
import { loadInstalled } from '../workspace/scaffold/installed-tool.js';
import { dryRunNotes, type Notes, type Tell } from '../workspace/scaffold/tree.js';

export interface CommonOptions {
  readonly skipFormat?: boolean;
  readonly skipInstall?: boolean;
}

export type Scaffold<Options> = (tree: Tree, options: Options, tell: Tell) => Promise<Notes>;
export type Generator<Options> = (tree: Tree, options: Options & CommonOptions) => Promise<GeneratorCallback>;

/** Makes an Nx generator of a scaffolding step. */
export function asGenerator<Options>(scaffold: Scaffold<Options>): Generator<Options> {
  return async (tree, options) => {
    const notes = await scaffold(tree, options, console.log);
    if (!options.skipFormat) await format(tree);
    // Nx does not run the callback in a dry run.
    if (process.env.NX_DRY_RUN === 'true') for (const note of dryRunNotes(notes)) console.log(note);
    const install = await installTask(tree);
    return () => {
      if (!options.skipInstall) install();
      for (const note of notes) console.log(note);
    };
  };
}

/** Nx knows more formatters than Prettier. Its devkit is not there yet while `nx add` runs `init`. */
async function format(tree: Tree): Promise<void> {
  const devkit = loadInstalled(tree.root, '@nx/devkit') as typeof Devkit | undefined;
  await (devkit ? devkit.formatFiles(tree) : formatChanges(tree));
}
