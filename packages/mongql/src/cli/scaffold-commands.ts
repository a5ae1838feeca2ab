import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import { kebabCase } from '../naming/words.js';
import { objectAt, readJson, stringAt } from '../workspace/projects/json.js';
import { findWorkspaceRoot } from '../workspace/projects/workspace.js';
import { dryRunNotes, type Notes, type Tell, type Tree } from '../workspace/scaffold/tree.js';
import type { Terminal } from './terminal.js';

interface Flags {
  readonly name: string;
  readonly folder: string;
  readonly dryRun?: boolean;
  readonly skipFormat?: boolean;
  readonly skipInstall?: boolean;
}

type Scaffold = (tree: Tree, options: Flags, tell: Tell) => Promise<Notes>;

// Loaded on use, so that `--help` and `generate` do not wait for them.
const GENERATORS: Readonly<Record<string, () => Promise<Scaffold>>> = {
  init: async () => (await import('../workspace/scaffold/init.js')).scaffoldInit,
  resource: async () => (await import('../workspace/scaffold/resource.js')).scaffoldResource,
  adopt: async () => (await import('../workspace/scaffold/adopt.js')).adoptModels,
  app: async () => (await import('../workspace/scaffold/app.js')).scaffoldApp,
  client: async () => (await import('../workspace/scaffold/client.js')).scaffoldClient,
  remove: async () => (await import('../workspace/scaffold/remove.js')).removeResource,
};

/** A command for each Nx generator, with the options that its schema describes. */
export function addScaffoldCommands(program: Command, terminal: Terminal): void {
  for (const [generator, load] of Object.entries(GENERATORS)) {
    const schema = readJson(fileURLToPath(new URL(`../../schemas/${generator}.json`, import.meta.url)));
    const command = program.command(generator).description(stringAt(schema, 'description') ?? '');
    for (const [key, property] of Object.entries(objectAt(schema, 'properties'))) {
      const description = stringAt(property, 'description');
      const value = stringAt(property, 'type') === 'boolean' ? '' : ` <${key}>`;
      if (objectAt(property, '$default').$source === 'argv') command.argument(`<${key}>`, description);
      else command.option(`--${kebabCase(key)}${value}`, description);
    }
    command.option('--dry-run', 'List the changes, and make none.').action(async () => {
      const root = generator === 'init' ? terminal.cwd : findWorkspaceRoot(terminal.cwd);
      const [argument = ''] = command.args;
      await scaffold(await load(), root, { ...command.opts(), name: argument, folder: argument }, terminal);
    });
  }
}

async function scaffold(step: Scaffold, root: string, flags: Flags, terminal: Terminal): Promise<void> {
  const { DiskTree } = await import('../workspace/scaffold/disk-tree.js');
  const { formatChanges } = await import('../workspace/scaffold/format-changes.js');
  const { installTask } = await import('../workspace/scaffold/install.js');
  const tree = new DiskTree(root);
  const notes = await step(tree, flags, (line) => terminal.out(line));
  if (!flags.skipFormat) await formatChanges(tree);
  for (const { type, path } of tree.listChanges()) terminal.out(`${type} ${path}`);
  if (flags.dryRun) {
    for (const note of dryRunNotes(notes)) terminal.out(note);
    return terminal.out('This was a dry run: nothing was changed.');
  }
  const install = await installTask(tree);
  tree.commit();
  if (!flags.skipInstall) install();
  for (const note of notes) terminal.out(note);
}
