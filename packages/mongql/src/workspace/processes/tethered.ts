import { spawn, type ChildProcess, type ChildProcessWithoutNullStreams } from 'node:child_process';

/** A process that ends with this one at the latest, even if this one is killed. */
export interface Tethered {
  readonly child: ChildProcessWithoutNullStreams;
  /** Says how it ended, such as "exit code 1", once all its output has been read. */
  readonly ended: Promise<string>;
  /** Asks it to end, and kills it after `graceMs`. It may be called again. */
  readonly stop: (graceMs: number) => Promise<void>;
}

interface Options {
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
}

// On Windows, Node's children end with it anyway.
const HAS_GROUPS = process.platform !== 'win32';

// Reads a line of process groups whenever they change. Its input closes however this process ends.
const KEEPER = `
let groups = [];
const signal = (name) => (groups = groups.filter((id) => { try { return process.kill(-id, name); } catch {} }));
require('node:readline').createInterface(process.stdin)
  .on('line', (line) => (groups = JSON.parse(line)))
  .on('close', () => {
    if (signal('SIGTERM').length === 0) return;
    const deadline = Date.now() + 10000;
    setInterval(() => signal(Date.now() < deadline ? 0 : 'SIGKILL').length === 0 && process.exit(), 50);
    setTimeout(process.exit, 11000);
  });`;

const groups = new Set<number>();
let keeper: ChildProcess | undefined;

function tellKeeper(): void {
  if (!keeper) {
    const env = { ...process.env, NODE_OPTIONS: '' };
    keeper = spawn(process.execPath, ['-e', KEEPER], {
      detached: true,
      env,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    // Whoever kills a whole tree of processes takes the keeper too, and then there is nothing left for it to do.
    keeper.stdin?.on('error', () => undefined);
    keeper.unref();
  }
  keeper.stdin?.write(`${JSON.stringify([...groups])}\n`);
  if (groups.size > 0) return;
  keeper.stdin?.end();
  keeper = undefined;
}

/** Runs it in a process group of its own, so that Ctrl+C reaches only this process, which stops things in order. */
export function spawnTethered(command: string, args: readonly string[], options: Options = {}): Tethered {
  const child = spawn(command, args, { ...options, detached: HAS_GROUPS });
  const group = HAS_GROUPS ? child.pid : undefined;
  // It may end before it reads, and `ended` tells that.
  child.stdin.on('error', () => undefined);
  const ended = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(error.message));
    child.on('close', (code, signal) => resolve(signal ?? `exit code ${code}`));
  });
  if (group !== undefined) {
    groups.add(group);
    tellKeeper();
    child.on('exit', () => {
      killGroup(group);
      groups.delete(group);
      tellKeeper();
      // A process that has left the group may hold the pipes open for ever.
      setTimeout(() => [child.stdout, child.stderr].forEach((pipe) => pipe.destroy()), 1000).unref();
    });
  }
  return {
    child,
    ended,
    async stop(graceMs: number): Promise<void> {
      child.kill('SIGTERM');
      const deadline = setTimeout(() => child.kill('SIGKILL'), graceMs);
      await ended;
      clearTimeout(deadline);
    },
  };
}

/** Ends what a process started and left behind. */
function killGroup(group: number): void {
  try {
    process.kill(-group, 'SIGKILL');
  } catch {
    // It left nothing.
  }
}
