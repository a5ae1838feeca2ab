import { join } from 'node:path';
import { writeTexts } from '../../files/write-text.js';
import type { Generation } from '../outputs/generation.js';
import { isInside } from '../projects/paths.js';
import type { AppProject, Project } from '../projects/project.js';
import type { Workspace } from '../projects/workspace.js';
import { bundleApp, refuseAttached, type Bundle } from '../shipping/bundle.js';
import { generate } from '../tasks/generate.js';
import { runEach, type Reporter } from '../tasks/run-each.js';
import { runTask } from '../tasks/task.js';
import type { WatchHandlers } from '../tasks/watch.js';
import type { Servers } from './servers.js';

export interface RebuildSettings {
  readonly app: string;
  /** Where the bundle goes. */
  readonly folder: string;
  readonly reporter: Reporter;
  /** Runs once, after the first generation that works and before the first server. */
  readonly prepare: () => Promise<void>;
}

/** Answers each change: generates what it reaches, bundles the app, and starts that. */
export class Rebuilder implements WatchHandlers {
  private sources: Set<string> = new Set();
  private generation: Generation | undefined;
  /** The code that was last started. Nothing while an error stands, so that its mending is always answered. */
  private started: string | undefined;
  private isPrepared: boolean = false;

  constructor(
    private readonly servers: Servers,
    private readonly settings: RebuildSettings,
  ) {}

  moreFiles(): Iterable<string> {
    return this.sources;
  }

  fail(message: string): void {
    this.settings.reporter.error(`error: ${message}`);
    this.giveUp();
  }

  async run(
    generation: Generation,
    reached: ReadonlySet<Project>,
    changed: readonly string[],
  ): Promise<Set<Project>> {
    const { workspace } = generation;
    const app = workspace.get('app', this.settings.app);
    refuseAttached(app, 'serve', workspace.root);
    if (generation !== this.generation) {
      this.servers.dropSpare();
      this.started = undefined;
    }
    this.generation = generation;
    const generateReached = (projects: readonly Project[]): Promise<Set<Project>> =>
      runEach(
        workspace,
        projects.filter((project) => reached.has(project)),
        this.quietReporter(),
        (project) => generate(generation, project, {}),
      );

    const served = [...workspace.upstreamOf(app), app];
    const failed = await generateReached(served);
    if (failed.size > 0) {
      this.giveUp();
      return failed;
    }
    // The server may read a file of src/ that the bundle does not hold.
    const isEdited = changed.some((file) =>
      served.some(({ root }) => isInside(workspace.path(root, 'src'), file)),
    );
    await this.restart(workspace, app, isEdited);
    // Last, since the server does not wait for them.
    return generateReached(workspace.all('client').filter((client) => client.app === app.name));
  }

  private async restart(workspace: Workspace, app: AppProject, isEdited: boolean): Promise<void> {
    const outfile = join(this.settings.folder, 'main.mjs');
    const sources = new Set<string>();
    const failed = await runEach(undefined, [app], this.quietReporter(), () =>
      runTask(workspace.root, async () => {
        const bundle = await bundleApp(workspace, app, outfile, sources);
        const isNew = isEdited || bundle.files.get(outfile) !== this.started;
        if (isNew) await this.start(bundle, outfile);
        return { success: true, report: '', warnings: isNew ? bundle.warnings : [] };
      }),
    );
    this.sources = sources;
    if (failed.size > 0) this.giveUp();
  }

  private async start({ files, imports }: Bundle, outfile: string): Promise<void> {
    if (!this.isPrepared) await this.settings.prepare();
    this.isPrepared = true;
    writeTexts(files);
    this.started = files.get(outfile);
    this.servers.start(outfile, imports);
  }

  private giveUp(): void {
    this.started = undefined;
    this.servers.tellFailure('That was not served.');
  }

  /** Tells only what was written, and what went wrong. */
  private quietReporter(): Reporter {
    const { reporter } = this.settings;
    return {
      out: (line) => (line === '' || line.endsWith('up to date') ? undefined : reporter.out(line)),
      error: (line) => reporter.error(line),
      progress: (text) => reporter.progress(text),
    };
  }
}
