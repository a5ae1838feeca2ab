import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { build } from 'esbuild';
import { repositoryRoot } from '../../repository.js';

type Methods<Api> = Record<keyof Api, (...args: never[]) => unknown>;

/** Compiles a file of tools/bench, so that its process runs the built package on plain Node, with no loader. */
export async function compileChild(source: string): Promise<string> {
  const outfile = join(repositoryRoot, '.cache/bench', source.replace(/\.ts$/, '.mjs'));
  await build({
    entryPoints: [join(repositoryRoot, 'tools/bench', source)],
    outdir: join(outfile, '..'),
    outExtension: { '.js': '.mjs' },
    bundle: true,
    // A side's libraries are then loaded in that side's process alone.
    splitting: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  });
  return outfile;
}

/** A process that has called `answerCalls`. It takes one call at a time. */
export class Child<Api extends Methods<Api>> {
  private readonly process: ChildProcess;
  private readonly exited: Promise<unknown>;

  constructor(file: string, args: readonly string[] = []) {
    const env = { ...process.env, NODE_ENV: 'production' };
    this.process = fork(file, args, { env, execArgv: ['--expose-gc'] });
    this.exited = once(this.process, 'exit');
  }

  async call<Name extends keyof Api & string>(
    method: Name,
    ...args: Parameters<Api[Name]>
  ): Promise<Awaited<ReturnType<Api[Name]>>> {
    this.process.send({ method, args });
    const reply = await Promise.race([once(this.process, 'message'), this.exited.then(() => undefined)]);
    if (!reply) throw new Error(`${this.process.spawnargs.join(' ')} ended during "${method}".`);
    return (reply[0] as { result: Awaited<ReturnType<Api[Name]>> }).result;
  }

  async stop(): Promise<void> {
    this.process.kill();
    await this.exited;
  }
}
