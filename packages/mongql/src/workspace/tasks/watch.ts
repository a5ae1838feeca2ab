import { existsSync, readdirSync, watch as watchFolder, type FSWatcher } from 'node:fs';
import { dirname, join } from 'node:path';
import { Generation } from '../outputs/generation.js';
import { isInside } from '../projects/paths.js';
import { GENERATED, type Project } from '../projects/project.js';
import { readWorkspace, type Workspace } from '../projects/workspace.js';
import { messageOf } from '../workspace-error.js';

export interface WatchHandlers {
  /** Called at the start with every project, then with those that `changed` reaches. It returns those that failed. */
  readonly run: (
    generation: Generation,
    reached: ReadonlySet<Project>,
    changed: readonly string[],
  ) => Promise<ReadonlySet<Project>>;
  /** For whoever runs an app: more files to follow. `run` is then called for a change that reaches no project too. */
  readonly moreFiles?: () => Iterable<string>;
  /** The workspace itself cannot be read. Watching goes on. */
  readonly fail: (message: string) => void;
}

// An editor's save, or a checkout, is a burst of events.
const QUIET_MS = 40;
const LAYOUT_FILE = /[\\/](mongql\.json|package\.json|tsconfig[\w.]*\.json|pnpm-workspace\.yaml)$/;
const NOT_EDITED = /[\\/](src[\\/]generated|node_modules)[\\/]/;
const SOURCE_FILE = /\.([cm]?[jt]sx?|json|graphql|gql|yaml)$/;

/** Regenerates as files change, until it is closed. */
export class Watcher {
  private generation: Generation | undefined;
  private failed: ReadonlySet<Project> = new Set();
  private readonly changed: Set<string> = new Set();
  private readonly folders: Map<string, FSWatcher> = new Map();
  private timer: NodeJS.Timeout | undefined;
  private queue: Promise<void> = Promise.resolve();

  constructor(
    private readonly root: string,
    private readonly handlers: WatchHandlers,
  ) {}

  /** Resolves after the first run. */
  start(): Promise<void> {
    this.generation = new Generation(readWorkspace(this.root));
    this.queue = this.run(this.generation, this.generation.workspace.projects, []);
    return this.queue;
  }

  async close(): Promise<void> {
    clearTimeout(this.timer);
    await this.queue;
    clearTimeout(this.timer);
    for (const watcher of this.folders.values()) watcher.close();
  }

  private async update(): Promise<void> {
    const changed = [...this.changed];
    this.changed.clear();
    const previous = this.generation;
    if (changed.length === 0) return;
    if (previous && !changed.some((file) => LAYOUT_FILE.test(file))) {
      const reached = previous.forget(changed);
      // What failed may have lacked a file that exists now.
      const retried = previous.forget([...this.failed].map(({ root }) => previous.workspace.path(root)));
      return this.run(previous, [...reached, ...retried], changed);
    }
    previous?.forget(previous.workspace.projects.map(({ root }) => previous.workspace.path(root)));
    this.generation = undefined;
    this.generation = new Generation(readWorkspace(this.root));
    return this.run(this.generation, this.generation.workspace.projects, changed);
  }

  private async run(
    generation: Generation,
    projects: readonly Project[],
    changed: readonly string[],
  ): Promise<void> {
    if (projects.length === 0 && !this.handlers.moreFiles) return;
    // Before the run, so that an edit made during it is seen.
    this.follow(generation);
    this.failed = await this.handlers.run(generation, new Set(projects), changed);
    if (this.handlers.moreFiles) this.follow(generation);
  }

  /** Folder by folder: on Linux a recursive watch would walk all of node_modules. */
  private follow(generation: Generation): void {
    const { workspace } = generation;
    const imported = workspace.all('resource').flatMap((project) => [...generation.sourcesOf(project)]);
    const more = [...(this.handlers.moreFiles?.() ?? [])].filter(
      (file) => !NOT_EDITED.test(file.slice(this.root.length)),
    );
    const folders = [...imported, ...more].map((file) => dirname(file));
    const wanted = new Set([
      this.root,
      ...ownFolders(workspace, this.handlers.moreFiles !== undefined),
      ...folders,
    ]);
    for (const [folder, watcher] of this.folders) {
      if (wanted.has(folder) && existsSync(folder)) continue;
      watcher.close();
      this.folders.delete(folder);
    }
    for (const folder of wanted) {
      if (this.folders.has(folder) || !existsSync(folder)) continue;
      const watcher = watchFolder(folder, (_, name) => this.notice(join(folder, name ?? '')));
      this.folders.set(
        folder,
        watcher.on('error', () => this.folders.delete(folder)),
      );
    }
  }

  private notice(file: string): void {
    // Editors name their temporary files with a last `~`, or with digits alone.
    const isFolder = !/\.[^\\/]*$|~$|[\\/]\d+$/.test(file);
    if (/[\\/](generated|dist|node_modules)$/.test(file) || !(isFolder || SOURCE_FILE.test(file))) return;
    this.changed.add(file);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.queue = this.queue
        .then(() => this.update())
        .catch((error) => this.handlers.fail(messageOf(error)));
    }, QUIET_MS);
  }
}

/** Nothing is generated from an app's own sources, so they matter only to whoever runs it. */
function ownFolders(workspace: Workspace, withAppSources: boolean): string[] {
  return workspace.projects.flatMap(({ kind, root }) => {
    const source = workspace.path(root, 'src');
    if ((kind === 'app' && !withAppSources) || !existsSync(source)) return [workspace.path(root)];
    const below = readdirSync(source, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isDirectory())
      .map(({ parentPath, name }) => join(parentPath, name))
      .filter((folder) => !isInside(workspace.path(root, GENERATED), folder));
    return [workspace.path(root), source, ...below];
  });
}
