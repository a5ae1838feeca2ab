import { existsSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { runToEnd } from '../processes/run-to-end.js';
import { messageOf, WorkspaceError } from '../workspace-error.js';

// Live updates need the pre-images that came with it.
const OLDEST_MAJOR = 6;

/** One way to get a mongod. `locate` gives its path, or throws the reason why not. */
export interface MongodSource {
  readonly name: string;
  readonly locate: () => string | Promise<string>;
}

export function onPath(program: string): string {
  const file = process.platform === 'win32' ? `${program}.exe` : program;
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const path = folders.map((folder) => resolve(folder, file)).find((candidate) => existsSync(candidate));
  if (!path) throw new Error(`${program} is not on the PATH`);
  return path;
}

/** The path of the first mongod that runs. One that the user has named is the only one tried. */
export async function findMongod(sources: readonly MongodSource[]): Promise<string> {
  const named = process.env.MONGOMS_SYSTEM_BINARY;
  const tried = named ? [{ name: 'MONGOMS_SYSTEM_BINARY', locate: (): string => resolve(named) }] : sources;
  const failures: string[] = [];
  for (const { name, locate } of tried) {
    try {
      const path = await locate();
      const major = /db version v(\d+)/.exec(await runToEnd(path, ['--version']))?.[1];
      if (Number(major) >= OLDEST_MAJOR) return path;
      throw new Error(`${path} is ${major ? `MongoDB ${major}, which is too old` : 'not a mongod'}`);
    } catch (error) {
      failures.push(`  ${name}: ${messageOf(error).trim().replaceAll('\n', '\n    ')}`);
    }
  }
  throw new WorkspaceError(
    [
      'Found no mongod that runs. Tried:',
      ...failures,
      `Install MongoDB ${OLDEST_MAJOR}.0 or later (https://www.mongodb.com/try/download/community) and put mongod on the PATH,`,
      'or set MONGOMS_SYSTEM_BINARY to it. On Linux and macOS, micromamba on the PATH is enough.',
      'To use a database that runs elsewhere, set MONGODB_URI.',
    ].join('\n'),
  );
}
