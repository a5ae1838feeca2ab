import { fileURLToPath } from 'node:url';
import { Command, CommanderError } from 'commander';
import { readJson, stringAt } from '../workspace/projects/json.js';
import { messageOf } from '../workspace/workspace-error.js';
import { addScaffoldCommands } from './scaffold-commands.js';
import { addTaskCommands } from './task-commands.js';
import { EXIT, type Terminal } from './terminal.js';

const AFTER_HELP = `
Start with:
  mongql init
  mongql resource user --fields "name:string! email:EmailAddress"
  mongql app api
  mongql dev api

Exit codes: 0 success, 1 a project or a check failed, 2 wrong usage.`;

/** Runs one command and gives its exit code. */
export async function runCli(args: readonly string[], terminal: Terminal): Promise<number> {
  const manifest = readJson(fileURLToPath(new URL('../../package.json', import.meta.url)));
  const program = new Command('mongql')
    .description('A GraphQL API from mongoose schemas.')
    .version(stringAt(manifest, 'version') ?? '')
    .addHelpText('after', AFTER_HELP)
    .showHelpAfterError('(add --help for the usage)')
    .configureOutput({
      writeOut: (text) => terminal.out(text.trimEnd()),
      writeErr: (text) => terminal.error(text.trimEnd()),
    })
    .exitOverride();
  addScaffoldCommands(program, terminal);
  addTaskCommands(program, terminal);
  try {
    await program.parseAsync(args, { from: 'user' });
    return EXIT.success;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.usage;
    terminal.error(`error: ${messageOf(error)}`);
    return EXIT.failure;
  }
}
