import type { Front } from './front.js';
import { ServerProcess, type ServerSettings } from './server-process.js';

/** How long a server that has been replaced may take over the requests under way. */
const DRAIN_MS = 5000;
const PATIENCE_MS = 15_000;
/** Nx stops a task's children before the task. So the end of one is news only if no request to stop follows. */
export const STOP_FOLLOWS_MS = 1500;

/** Starts a server for each bundle, and puts it behind the front only when it serves. */
export class Servers {
  private readonly running: Set<ServerProcess> = new Set();
  private current: ServerProcess | undefined;
  private starting: ServerProcess | undefined;
  private spare: ServerProcess | undefined;
  private isStopped: boolean = false;

  constructor(
    private readonly front: Front,
    private readonly origin: string,
    private readonly settings: ServerSettings,
  ) {}

  /** Does not wait, so that a later edit can take the place of a server that hangs as it starts. */
  start(bundle: string, imports: readonly string[]): void {
    if (this.isStopped) return;
    void this.starting?.stop(0);
    const server = this.spare ?? this.spawn(imports);
    this.spare = undefined;
    this.starting = server;
    const hint = setTimeout(() => {
      this.settings.reporter.error('Still waiting for the app to listen on PORT and print "Serving <url>".');
    }, PATIENCE_MS);
    void server.run(bundle).then((outcome) => {
      clearTimeout(hint);
      if (this.starting !== server) return;
      this.starting = undefined;
      if (typeof outcome === 'string') this.tellFailure(`The server did not start (${outcome}).`);
      else this.promote(server, outcome);
      this.spare = this.spawn(imports);
    });
  }

  tellFailure(what: string): void {
    const state = this.current ? 'The last good server is still serving.' : 'Waiting for an edit.';
    this.settings.reporter.error(`${what} ${state}`);
  }

  /** After an install, the packages that it has loaded may not be the installed ones. */
  dropSpare(): void {
    void this.spare?.stop(0);
    this.spare = undefined;
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    this.current = this.starting = this.spare = undefined;
    await Promise.all([...this.running].map((server) => server.stop(DRAIN_MS)));
  }

  private promote(server: ServerProcess, url: URL): void {
    // Not every system connects to the address that stands for all of them.
    const host = url.hostname
      .replace(/^0\.0\.0\.0$/, '127.0.0.1')
      .replace('[::]', '::1')
      .replace(/[[\]]/g, '');
    this.front.switchTo({ host, port: Number(url.port) });
    void this.current?.stop(DRAIN_MS);
    this.current = server;
    this.settings.reporter.out(`Serving ${this.origin}${url.pathname}`);
  }

  private spawn(imports: readonly string[]): ServerProcess {
    const server = new ServerProcess(this.settings, imports);
    this.running.add(server);
    void server.ended.then((how) => {
      this.running.delete(server);
      if (this.spare === server) this.spare = undefined;
      if (this.current !== server) return;
      this.current = undefined;
      this.front.switchTo(undefined);
      setTimeout(() => {
        if (!this.isStopped && !this.current) this.tellFailure(`The server stopped (${how}).`);
      }, STOP_FOLLOWS_MS);
    });
    return server;
  }
}
