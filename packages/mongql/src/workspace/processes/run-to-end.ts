import { spawnTethered } from './tethered.js';

const GRACE_MS = 1000;

/** Runs a command, and gives its output. If it fails, the error holds that output. */
export async function runToEnd(
  command: string,
  args: readonly string[],
  { cwd, signal }: { readonly cwd?: string; readonly signal?: AbortSignal } = {},
): Promise<string> {
  signal?.throwIfAborted();
  const { child, ended, stop } = spawnTethered(command, args, { cwd });
  const abort = (): void => void stop(GRACE_MS);
  signal?.addEventListener('abort', abort);
  let output = '';
  child.stdin.end();
  for (const pipe of [child.stdout, child.stderr]) pipe.on('data', (chunk) => (output += String(chunk)));
  const how = await ended;
  signal?.removeEventListener('abort', abort);
  if (child.exitCode !== 0) throw new Error(`${command} ${args[0]} failed (${how}).\n${output}`);
  return output;
}
