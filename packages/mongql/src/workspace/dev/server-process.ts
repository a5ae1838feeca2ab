import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { spawnTethered, type Tethered } from '../processes/tethered.js';
import { serverPackages } from '../shipping/needed-packages.js';
import type { Reporter } from '../tasks/run-each.js';

// Loading the packages is most of a start, so it is done before there is an edit to serve. The file lies beside the
// bundle, to find the same copies. One that fails to load is left for the bundle to report, if it needs it.
const LAUNCHER = `import { pathToFileURL } from 'node:url';
for (const name of process.argv.splice(2)) await import(name).catch(() => undefined);
let bundle = '';
for await (const chunk of process.stdin.setEncoding('utf8')) bundle += chunk;
process.setSourceMapsEnabled(true);
if (bundle) await import(pathToFileURL((process.argv[1] = bundle)).href);
`;
// Only these load early. Another package may need the app to set something up first.
const ENGINE = ['mongoose', 'graphql', 'mongql', 'mongql/server'];
const OF_RELEASED_APPS = ['graphql-jit'];

export interface ServerSettings {
  /** Inside the app, so that packages resolve as they do for its sources. */
  readonly folder: string;
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  readonly reporter: Reporter;
}

/** One run of the app. It starts ahead, and waits to be given a bundle. */
export class ServerProcess {
  private readonly process: Tethered;
  /** The address in the app's line `Serving <url>`. */
  private readonly serving: Promise<URL>;

  /** `imports` are those of the last bundle. */
  constructor({ folder, cwd, env, reporter }: ServerSettings, imports: readonly string[]) {
    const launcher = join(folder, 'launch.mjs');
    writeFileSync(launcher, LAUNCHER);
    const ofServer = Object.keys(serverPackages());
    const early = [...ENGINE, ...ofServer, ...OF_RELEASED_APPS].filter(
      (name) => imports.includes(name) || (ofServer.includes(name) && imports.includes('mongql/server')),
    );
    this.process = spawnTethered(process.execPath, [launcher, ...early], { cwd, env });
    const { stdout, stderr } = this.process.child;
    createInterface(stderr).on('line', (line) => reporter.error(line));
    this.serving = new Promise((resolve) => {
      createInterface(stdout).on('line', (line) => {
        const url = /^Serving (http:\S+)/.exec(line)?.[1];
        if (url !== undefined && URL.canParse(url)) resolve(new URL(url));
        else reporter.out(line);
      });
    });
  }

  get ended(): Promise<string> {
    return this.process.ended;
  }

  /** Gives the address once it serves, or says how it ended before that. */
  run(bundle: string): Promise<URL | string> {
    this.process.child.stdin.end(bundle);
    return Promise.race([this.serving, this.ended]);
  }

  stop(graceMs: number): Promise<void> {
    return this.process.stop(graceMs);
  }
}
