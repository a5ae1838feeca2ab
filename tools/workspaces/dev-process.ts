import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, vi } from 'vitest';
import { environment } from '../e2e/user-workspace.js';

const NO_SETTINGS = { HOST: '', PORT: '0', MONGODB_URI: '', TOKEN_SECRET: '' };

export function eventually<Result>(attempt: () => Result | Promise<Result>): Promise<Result> {
  return vi.waitFor(attempt, { timeout: 90_000, interval: 50 });
}

interface Running {
  readonly pid: number;
  readonly parent: number;
  readonly command: string;
}

function runningProcesses(): Running[] {
  const table = execFileSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,stat=,args='], { encoding: 'utf8' });
  return [...table.matchAll(/^ *(\d+) +(\d+) +[^Z ]\S* +(.*)$/gm)].map(([, pid, parent, command = '']) => ({
    pid: Number(pid),
    parent: Number(parent),
    command,
  }));
}

/** A command that runs the daily loop, as a job of its own, the way a terminal starts it. */
export class DevProcess {
  output: string = '';
  readonly pid: number;
  readonly exited: Promise<number | null>;
  private hasExited: boolean = false;

  constructor(cwd: string, [command = '', ...args]: readonly string[], env: NodeJS.ProcessEnv = {}) {
    const child = spawn(command, args, {
      cwd,
      env: { ...environment, ...NO_SETTINGS, ...env },
      detached: true,
    });
    for (const pipe of [child.stdout, child.stderr])
      pipe.on('data', (chunk) => (this.output += String(chunk)));
    this.pid = child.pid!;
    this.exited = once(child, 'close').then(([code]) => {
      this.hasExited = true;
      return code as number | null;
    });
    onTestFinished(async () => {
      if (child.exitCode === null && child.signalCode === null)
        await this.leavesNothing(() => this.pressCtrlC());
    });
  }

  /** Does something, and waits for what is printed after it. */
  async after(act: () => unknown, pattern: RegExp): Promise<RegExpExecArray> {
    const from = this.output.length;
    await act();
    const find = (): RegExpExecArray | null => pattern.exec(this.output.slice(from));
    await eventually(() => expect(find() !== null || this.hasExited, this.output).toBe(true));
    const match = find();
    if (!match) throw new Error(`It ended before it printed ${pattern}:\n${this.output}`);
    return match;
  }

  /** The address, once the next server serves. */
  async serves(act: () => unknown = () => undefined): Promise<string> {
    return (await this.after(act, /Serving (http\S+)\s/))[1]!;
  }

  pressCtrlC(): void {
    process.kill(-this.pid, 'SIGINT');
  }

  /** This process, and all that it has started at any depth. */
  family(): Running[] {
    const all = runningProcesses();
    const family = all.filter(({ pid }) => pid === this.pid);
    for (const { pid } of family) family.push(...all.filter(({ parent }) => parent === pid));
    return family;
  }

  /** Waits until all of the family has ended after `stop`, and gives their commands. */
  async leavesNothing(stop: () => unknown): Promise<string> {
    const family = this.family();
    stop();
    await eventually(() => {
      expect(runningProcesses().filter(({ pid }) => family.some((member) => member.pid === pid))).toEqual([]);
    });
    return family.map(({ command }) => command).join('\n');
  }
}
