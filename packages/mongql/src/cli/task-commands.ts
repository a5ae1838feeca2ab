import type { Command } from 'commander';
import type * as Runs from './run-tasks.js';
import type { Terminal } from './terminal.js';

const PROJECTS = 'Names of resources, apps or clients. All of them by default.';
const ONLY = 'Leave out the projects that the named ones are made from.';
const STRICT = 'Fail on a warning.';

// Loaded on use, so that `--help` does not wait for mongoose.
const runs = (): Promise<typeof Runs> => import('./run-tasks.js');

export function addTaskCommands(program: Command, terminal: Terminal): void {
  program
    .command('generate')
    .description('Write the src/generated/ of each project.')
    .argument('[projects...]', PROJECTS)
    .option('-w, --watch', 'Go on, and regenerate what each change reaches.')
    .option('--only', ONLY)
    .option('--strict', STRICT)
    .action(async (names: string[], flags: Runs.Flags) => (await runs()).runGenerate(names, flags, terminal));
  program
    .command('check')
    .description('Write nothing, and fail on output that is stale or was edited.')
    .argument('[projects...]', PROJECTS)
    .option('--base <ref>', 'Also fail on changes that break the API of this git ref. Default: NX_BASE.')
    .option('--only', ONLY)
    .option('--strict', STRICT)
    .action(async (names: string[], flags: Runs.Flags) => (await runs()).runCheck(names, flags, terminal));
  program
    .command('dev')
    .description('Serve an app, and regenerate and restart on each edit.')
    .argument('<app>', 'The name of the app.')
    .option('--port <port>', 'The port to serve on. Default: PORT, or 4000.')
    .action(async (name: string, flags: Runs.Flags) => (await runs()).runDev(name, flags, terminal));
  program
    .command('build')
    .description('Bundle a generated app into its dist/, which plain node runs after a production install.')
    .argument('<app>', 'The name of the app.')
    .action(async (name: string) => (await runs()).runBuild(name, terminal));
}
